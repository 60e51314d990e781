// Centring: where a column is nearly a multiple of a free variable's column in the rows that have that variable,
// the multiple is taken out. Ratios within a row need no units, and no entry grows much, so nothing has to be weighed.
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';
import { ROUNDING } from '../../../tolerances.js';
import { roundTo, type Change } from './shear.js';

/** Of a pivot's first so many rows, the middle half of the ratios has to agree to this share. */
const PROBED = 8;
const ALIKE = 0.02;
/** No ratio may be below this share of the multiple, or its entry would grow. */
const LEAST_RATIO = 0.25;

interface Row {
  columns: Int32Array | null;
  values: Vec;
}

interface Multiple {
  column: number;
  ratio: number;
  /** Of the ratios that are alike; 0 if they are equal. */
  spread: number;
  /** How far any row's ratio is from `ratio`; 0 if that is rounding. */
  farthest: number;
}

interface Pivot {
  variable: number;
  multiples: Multiple[];
  rows: number[];
}

/** The changes for pivots that share no row, those in most rows first. Any others are left for another round. */
export function centre(matrices: Matrix[], isFree: Uint8Array): Change[] {
  const pivots = checked(probe(matrices, isFree), matrices, isFree.length);
  const [takenRows, takenColumns] = [new Set<number>(), new Set<number>()];
  const changes = new Map<number, Change>();
  for (const { variable, rows, multiples } of pivots.sort((a, b) => b.rows.length - a.rows.length)) {
    if (changes.has(variable) || rows.some((i) => takenRows.has(i))) continue;
    for (const i of rows) takenRows.add(i);
    takenColumns.add(variable);
    for (const { column, ratio, spread, farthest } of multiples) {
      if (takenColumns.has(column)) continue;
      const change = changes.get(column) ?? { variable: column, from: [], factors: [], cancels: true };
      change.from.push(variable);
      change.factors.push(farthest === 0 ? -ratio : -roundTo(ratio, (spread || farthest) / 4));
      change.cancels &&= farthest === 0;
      changes.set(column, change);
    }
  }
  return [...changes.values()];
}

/** The multiples that each free variable's first rows suggest. */
function probe(matrices: Matrix[], isFree: Uint8Array): Pivot[] {
  const n = isFree.length;
  const probed = Array.from(isFree, (): Vec[] => []);
  let open = isFree.reduce((count, flag) => count + flag, 0);
  for (const { columns, values } of open > 0 ? rowsOf(matrices) : []) {
    let whole: Vec | undefined;
    for (let p = 0; p < values.length; p++) {
      const j = columns ? columns[p] : p;
      if (values[p] === 0 || !isFree[j] || probed[j].length === PROBED) continue;
      if (probed[j].push((whole ??= scatter({ columns, values }, vector(n)))) === PROBED) open--;
    }
    if (open === 0) break;
  }
  return probed.flatMap((rows, variable) => {
    const multiples: Multiple[] = [];
    for (let column = 0; column < n && rows.length > 0; column++) {
      const multiple = column !== variable && multipleIn(rows, column, variable);
      if (multiple) multiples.push(multiple);
    }
    return multiples.length > 0 ? [{ variable, multiples, rows: [] }] : [];
  });
}

/** A row in which the pivot is tiny gives a wild ratio, so only the middle ones count. */
function multipleIn(rows: Vec[], column: number, pivot: number): Multiple | null {
  const ratioIn = (row: Vec) => row[column] / row[pivot];
  const isAlike = (a: number, b: number) => Math.abs(a - b) < ALIKE * Math.abs(a);
  let agreements = +(rows.length === 1);
  for (let i = 1; i < rows.length; i++) agreements += +isAlike(ratioIn(rows[i - 1]), ratioIn(rows[i]));
  if (agreements === 0) return null;
  const sorted = Float64Array.from(rows, ratioIn).sort();
  const [low, high] = [sorted[rows.length >> 2], sorted[rows.length - 1 - (rows.length >> 2)]];
  if (!isAlike(low, high)) return null;
  const alike = sorted.filter((ratio) => isAlike(low, ratio));
  return { column, ratio: (low + high) / 2, spread: apart(alike[0], alike[alike.length - 1]), farthest: 0 };
}

const apart = (a: number, b: number) =>
  Math.abs(a - b) > (ROUNDING / 2) * Math.abs(a) ? Math.abs(a - b) : 0;

/** Holds the multiples against all of their pivots' rows. */
function checked(pivots: Pivot[], matrices: Matrix[], dimension: number): Pivot[] {
  const whole = vector(dimension);
  let index = 0;
  for (const row of pivots.length > 0 ? rowsOf(matrices) : []) {
    scatter(row, whole.fill(0));
    for (const pivot of pivots) {
      const own = whole[pivot.variable];
      if (own === 0) continue;
      pivot.rows.push(index);
      pivot.multiples = pivot.multiples.filter((multiple) => {
        const [ratio, size] = [whole[multiple.column] / own, Math.abs(multiple.ratio)];
        multiple.farthest = Math.max(multiple.farthest, apart(multiple.ratio, ratio));
        // Where most rows have one ratio, the others are the data.
        return multiple.spread > 0 ? Math.abs(ratio) >= LEAST_RATIO * size : multiple.farthest < ALIKE * size;
      });
    }
    index++;
  }
  return pivots.filter(({ multiples }) => multiples.length > 0);
}

function scatter({ columns, values }: Row, whole: Vec): Vec {
  for (let p = 0; p < values.length; p++) whole[columns ? columns[p] : p] = values[p];
  return whole;
}

function* rowsOf(matrices: Matrix[]): Generator<Row> {
  for (const A of matrices) {
    if (A.dense) {
      const { data, columns } = A.dense;
      for (let i = 0; i < A.rows; i++)
        yield { columns, values: data.values.subarray(i * data.cols, (i + 1) * data.cols) };
      continue;
    }
    const { indptr, indices, values } = A.toSparse();
    for (let i = 0; i < A.rows; i++) {
      const [from, to] = [indptr[i], indptr[i + 1]];
      if (to > from) yield { columns: indices.subarray(from, to), values: values.subarray(from, to) };
    }
  }
}
