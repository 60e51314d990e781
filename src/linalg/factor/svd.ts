import { checkInterrupt } from '../interrupt.js';
import type { Vec } from '../types.js';
import { vector } from '../workspace.js';
import {
  makeReflector,
  multiplyReflectors,
  reflect,
  rotateRows,
  sortWithRows,
  unitOf,
} from './orthogonal.js';

/** A = Σ valuesₖ·uₖvₖᵀ over k < min(rows, cols) */
export interface SingularValues {
  /** Descending, and never negative. */
  readonly values: Vec;
  /** Row-major: row k is the unit vector uₖ, of length `rows`. */
  readonly left: Vec;
  /** Row-major: row k is the unit vector vₖ, of length `cols`. */
  readonly right: Vec;
  /** Decomposes the row-major `a`, which is left as it is. Allocates nothing. */
  decompose(a: Vec): void;
}

/** A tall matrix as longᵀ·B·short, where B has the diagonal d and the superdiagonal e. */
interface Bidiagonal {
  d: Vec;
  e: Vec;
  long: Vec;
  short: Vec;
}

const MAX_SWEEPS_PER_VALUE = 60;
/** Relative to the largest entry, which is scaled to 1. */
const NEGLIGIBLE = Number.EPSILON / 2;

/** Golub and Kahan's method: Householder reduction to bidiagonal form, then implicit QR steps. */
export function singularValues(rows: number, cols: number): SingularValues {
  const n = Math.min(rows, cols);
  const m = Math.max(rows, cols);
  const isTall = rows >= cols;
  const form: Bidiagonal = { d: vector(n), e: vector(n), long: vector(n * m), short: vector(n * n) };
  const { d, long, short } = form;
  const columns = vector(n * m);
  const shortReflectors = vector(n * n);
  const scratch = vector(m);
  const bases = [long, short];

  function decompose(a: Vec): void {
    const unit = unitOf(a);
    for (let k = 0; k < n; k++) {
      for (let i = 0; i < m; i++) columns[k * m + i] = a[isTall ? i * n + k : k * m + i] / unit;
    }
    bidiagonalise(columns, shortReflectors, scratch, form);
    multiplyReflectors(columns, n, m, 0, long);
    multiplyReflectors(shortReflectors, n, n, 1, short);
    diagonalise(form);
    for (let k = 0; k < n; k++) {
      if (d[k] < 0) for (let j = k * n; j < (k + 1) * n; j++) short[j] = -short[j];
      d[k] = Math.abs(d[k]) * unit;
    }
    sortWithRows(d, -1, bases);
  }
  return { values: d, left: isTall ? long : short, right: isTall ? short : long, decompose };
}

/** `columns` holds the tall matrix column by column, and ends up holding the long reflectors. */
function bidiagonalise(columns: Vec, reflectors: Vec, combination: Vec, { d, e }: Bidiagonal): void {
  const n = d.length;
  const m = combination.length;
  for (let k = 0; k < n; k++) {
    if (k % 8 === 7) checkInterrupt();
    d[k] = makeReflector(columns, k * m + k, (k + 1) * m);
    if (k === n - 1) break;
    for (let j = k + 1; j < n; j++) {
      reflect(columns, j * m + k, columns, k * m + k, m - k);
      reflectors[k * n + j] = columns[j * m + k];
    }
    e[k] = makeReflector(reflectors, k * n + k + 1, (k + 1) * n);
    combination.fill(0);
    for (let j = k + 1; j < n; j++) {
      const v = reflectors[k * n + j];
      for (let i = k + 1; i < m; i++) combination[i] += v * columns[j * m + i];
    }
    for (let j = k + 1; j < n; j++) {
      const v = reflectors[k * n + j];
      for (let i = k + 1; i < m; i++) columns[j * m + i] -= v * combination[i];
    }
  }
}

function diagonalise(form: Bidiagonal): void {
  const { d, e } = form;
  for (let last = d.length - 1; last > 0; last--) {
    if (last % 8 === 0) checkInterrupt();
    for (let sweep = 0; sweep < MAX_SWEEPS_PER_VALUE && Math.abs(e[last - 1]) > NEGLIGIBLE; sweep++) {
      let first = last;
      while (first > 0 && Math.abs(e[first - 1]) > NEGLIGIBLE && Math.abs(d[first - 1]) > NEGLIGIBLE) first--;
      if (first > 0 && Math.abs(e[first - 1]) > NEGLIGIBLE) clearRow(form, first - 1, last);
      else chaseBulge(form, first, last);
    }
  }
}

/** Splits the matrix at a row whose diagonal entry vanishes, by rotating its other entry away. */
function clearRow({ d, e, long }: Bidiagonal, row: number, last: number): void {
  let entry = e[row];
  d[row] = e[row] = 0;
  for (let k = row + 1; k <= last && Math.abs(entry) > NEGLIGIBLE; k++) {
    const r = Math.sqrt(d[k] * d[k] + entry * entry);
    const c = d[k] / r;
    const s = entry / r;
    d[k] = r;
    rotateRows(long, long.length / d.length, k, row, c, s);
    entry = -s * e[k];
    e[k] *= c;
  }
}

/** The eigenvalue of the last 2×2 block of BᵀB that is nearer its last entry. */
function wilkinsonShift({ d, e }: Bidiagonal, first: number, last: number): number {
  const upper = d[last - 1] ** 2 + (last - 1 > first ? e[last - 2] ** 2 : 0);
  const lower = d[last] ** 2 + e[last - 1] ** 2;
  const corner = (d[last - 1] * e[last - 1]) ** 2;
  const half = (upper - lower) / 2;
  return lower - corner / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + corner));
}

function chaseBulge(form: Bidiagonal, first: number, last: number): void {
  const { d, e, long, short } = form;
  let x = d[first] ** 2 - wilkinsonShift(form, first, last);
  let bulge = d[first] * e[first];
  for (let k = first; k < last; k++) {
    let r = Math.sqrt(x * x + bulge * bulge);
    let c = r > 0 ? x / r : 1;
    let s = r > 0 ? bulge / r : 0;
    if (k > first) e[k - 1] = r;
    x = c * d[k] + s * e[k];
    e[k] = c * e[k] - s * d[k];
    bulge = s * d[k + 1];
    d[k + 1] *= c;
    rotateRows(short, d.length, k, k + 1, c, s);

    r = Math.sqrt(x * x + bulge * bulge);
    c = r > 0 ? x / r : 1;
    s = r > 0 ? bulge / r : 0;
    d[k] = r;
    x = c * e[k] + s * d[k + 1];
    d[k + 1] = c * d[k + 1] - s * e[k];
    e[k] = x;
    if (k + 1 < last) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    rotateRows(long, long.length / d.length, k, k + 1, c, s);
  }
}
