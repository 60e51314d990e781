// A row a·x + Σ products with one limit: a convex quadratic, or a cone written as a difference of squares.
import { checkSemidefinite, COARSE_ROUNDING } from '../../linalg/factor/semidefinite.js';
import type { SparseData } from '../../linalg/types.js';
import { lineError } from '../text.js';
import { Triplets } from '../triplets.js';
import { quoted } from '../wording.js';
import type { Product } from './model.js';
import { type EntryJson, type Limits, ownVariables, plain, rowsJson } from './request.js';

interface QuadraticRow extends Limits {
  name: string;
  row: number;
  products: Product[];
  line: number;
}

/** Multiply-adds for each product. What this leaves open is tested when the problem is submitted. */
const CONVEXITY_BUDGET = 1000;

export function quadraticRowJson(stated: QuadraticRow, A: SparseData, bounds: Limits[]): EntryJson[] {
  const { name, row, products, line, lower, upper } = stated;
  const notConvex = (cause: string) => lineError(line, `row ${quoted(name)} is not convex: ${cause}`);
  if (lower > -Infinity && upper < Infinity)
    throw notConvex('a quadratic row can have a limit on one side only');
  if (lower === -Infinity && upper === Infinity) return [];
  const sign = upper < Infinity ? 1 : -1;
  const limit = plain(sign > 0 ? upper : -lower);

  const linear = rowsJson(A, [{ row, factor: sign }]);
  const { indices, placeOf } = ownVariables([...linear.indices, ...products.flatMap(([i, j]) => [i, j])]);
  const hessian = new Triplets();
  for (const [i, j, value] of products) {
    hessian.add(placeOf(i), placeOf(j), sign * value);
    hessian.add(placeOf(j), placeOf(i), sign * value);
  }
  const Q = hessian.toSparse(indices.length, indices.length);
  const isNonnegative = (place: number) => bounds[indices[place]].lower >= 0;
  const cone = linear.values.length === 0 && limit <= 0 && asCone(Q, limit, isNonnegative);
  if (cone) return [{ ...cone, indices }];

  const everyRow = indices.map((_, row) => ({ row }));
  const term = { type: 'quadratic', Q: rowsJson(Q, everyRow), c: indices.map(() => 0) };
  linear.indices.forEach((index, k) => (term.c[placeOf(index)] = linear.values[k]));
  if (checkSemidefinite(Q, CONVEXITY_BUDGET * products.length, COARSE_ROUNDING) === 'no') {
    throw notConvex(
      `its matrix is not ${sign > 0 ? 'positive' : 'negative'} semidefinite, nor is it a cone such as ` +
        'x² + y² <= t² or x² <= t·u with lower bounds of 0 on t and u',
    );
  }
  return [{ type: 'at-most', terms: [term], limit, indices }];
}

/** ½xᵀQx <= limit <= 0 where Q is a positive diagonal but for −t², or −t·u, in variables that are at least 0. */
function asCone(Q: SparseData, limit: number, isNonnegative: (place: number) => boolean): EntryJson | null {
  const { rows, indptr, indices, values } = Q;
  if (values.length !== rows || indptr.some((start, i) => start !== i)) return null;
  const places = Array.from(indices, (_, i) => i);
  const heads = places.filter((i) => values[i] < 0);
  const tail = places.filter((i) => values[i] > 0 && indices[i] === i);
  const isHead = heads.length === 1 || (heads.length === 2 && indices[heads[0]] === heads[1]);
  if (!isHead || heads.length + tail.length < rows || !heads.every(isNonnegative)) return null;
  // Twice the row is Σ Qᵢᵢxᵢ² − 2·limit <= |Qₜₜ|·t², or <= 2·|Qₜᵤ|·t·u.
  const col = [...heads, ...tail];
  const scales = col.map((i) => plain(Math.sqrt(Math.abs(values[i]))));
  return {
    type: heads.length === 1 ? 'second-order-cone' : 'rotated-cone',
    A: { format: 'coo', rows: rows + 1, cols: rows, row: places, col, values: scales },
    b: [...places.map(() => 0), plain(Math.sqrt(-2 * limit))],
  };
}
