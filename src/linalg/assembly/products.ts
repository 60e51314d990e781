// Rows from <= i < to of a matrix, which is dense when indptr is null.
import { denseAddTransposed, denseTimes, denseTimesSupport } from './dense';
import { evaluateLoss } from './loss';
import { index, PLAIN, read, term, write } from './simd';

/** A block of this many entries is still in cache when its loss has been evaluated. */
const BLOCK_ENTRIES = 4096;
/** A sparse matrix with more columns sweeps x and the gradient separately, as both would not stay in cache. */
const FUSED_SPARSE_COLUMNS = 1 << 15;

export function times(
  values: usize,
  indptr: usize,
  indices: usize,
  cols: i32,
  from: i32,
  to: i32,
  entry: i32,
  x: usize,
  out: usize,
  support: usize,
): void {
  if (support) return denseTimesSupport(values, cols, from, to, support, x, out);
  if (!indptr) return denseTimes(values, cols, from, to, entry, x, out);
  for (let i = from; i < to; i++) {
    const end = index(indptr, i + 1);
    let p = index(indptr, i);
    let even: f64 = 0;
    let odd: f64 = 0;
    if (entry == PLAIN) {
      for (; p + 2 <= end; p += 2) {
        even += read(values, p) * read(x, index(indices, p));
        odd += read(values, p + 1) * read(x, index(indices, p + 1));
      }
    }
    for (; p < end; p++) even += term(entry, read(values, p), read(x, index(indices, p)));
    write(out, i, even + odd);
  }
}

export function addTransposed(
  values: usize,
  indptr: usize,
  indices: usize,
  cols: i32,
  from: i32,
  to: i32,
  entry: i32,
  u: usize,
  out: usize,
  scale: f64,
): void {
  if (!indptr) return denseAddTransposed(values, cols, from, to, entry, u, out, scale);
  for (let i = from; i < to; i++) {
    const factor = read(u, i);
    if (factor == 0) continue;
    const scaled = scale * factor;
    for (let p = index(indptr, i), end = index(indptr, i + 1); p < end; p++) {
      const j = index(indices, p);
      const a = read(values, p);
      write(out, j, read(out, j) + (entry == PLAIN ? a * scaled : scale * term(entry, a, factor)));
    }
  }
}

export function addLossGradient(
  values: usize,
  indptr: usize,
  indices: usize,
  cols: i32,
  from: i32,
  to: i32,
  kind: i32,
  targets: usize,
  weights: usize,
  x: usize,
  z: usize,
  slope: usize,
  out: usize,
  scale: f64,
): f64 {
  const rowLength = indptr ? (index(indptr, to) - index(indptr, from)) / max(to - from, 1) : cols;
  const step = indptr && cols > FUSED_SPARSE_COLUMNS ? to : 4 * (BLOCK_ENTRIES / 4 / (rowLength + 1) + 1);
  let value: f64 = 0;
  for (let i = from; i < to; i += step) {
    const end = min(i + step, to);
    times(values, indptr, indices, cols, i, end, PLAIN, x, z, 0);
    value += evaluateLoss(kind, targets, weights, z, slope, i, end);
    addTransposed(values, indptr, indices, cols, i, end, PLAIN, slope, out, scale);
  }
  return value;
}
