// Householder reduction to tridiagonal form. One pass over the triangle applies a reflector and prepares the next.
// After the matrix come the rows v, w, u and p: a pass does a −= v·wᵀ + w·vᵀ, then p = a·u.
import { at, laneSum, mulAdd, PLAIN, read, write } from './simd';
import { combine, dot } from './vector';

/** The two parts take turns by this many rows, so each row stays in one core's cache from pass to pass. */
const TURN_ROWS = 16;

/** Updates row k, and turns it into its reflector, which is also copied to u. */
export function beginReduction(a: usize, size: i32, k: i32, d: usize, e: usize): void {
  const row = at(a, k * size);
  const v = at(a, size * size);
  const w = at(v, size);
  combine(k, size, -read(v, k), w, 1, row, row);
  combine(k, size, -read(w, k), v, 1, row, row);
  write(v, k, 0);
  write(w, k, 0);
  write(d, k, read(row, k));
  const top = k & ~3;
  const head = k + 1 < size ? read(row, k + 1) : 0;
  for (let j = top; j < min(k + 2, size); j++) write(row, j, 0);
  const tail = dot(PLAIN, size - top, at(row, top), at(row, top));
  let beta = head;
  let factor: f64 = 0;
  if (tail >= 1e-200) {
    beta = -copysign(sqrt(head * head + tail), head);
    factor = 1 / sqrt(beta * (beta - head));
    write(row, k + 1, head - beta);
  }
  write(e, k, beta);
  combine(top, size, factor, row, 0, row, row);
  combine(top, size, 1, row, 0, row, at(w, size));
}

function passTwoRows(a: usize, size: i32, i: i32, p: usize): void {
  const v = at(a, size * size);
  const w = at(v, size);
  const u = at(w, size);
  const upper = at(a, i * size);
  const lower = at(upper, size);
  const v0 = f64x2.splat(-read(v, i));
  const v1 = f64x2.splat(-read(v, i + 1));
  const w0 = f64x2.splat(-read(w, i));
  const w1 = f64x2.splat(-read(w, i + 1));
  const u0 = f64x2.splat(read(u, i));
  const u1 = f64x2.splat(read(u, i + 1));
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  // The rows' sums count the block on the diagonal, so what the loop adds there is dropped.
  const before = v128.load(at(p, i));
  for (let j = at(0, i), end = at(0, size); j < end; j += 16) {
    const vj = v128.load(v + j);
    const wj = v128.load(w + j);
    const first = mulAdd(v0, wj, mulAdd(w0, vj, v128.load(upper + j)));
    const second = mulAdd(v1, wj, mulAdd(w1, vj, v128.load(lower + j)));
    v128.store(upper + j, first);
    v128.store(lower + j, second);
    const uj = v128.load(u + j);
    sum0 = mulAdd(first, uj, sum0);
    sum1 = mulAdd(second, uj, sum1);
    v128.store(p + j, mulAdd(first, u0, mulAdd(second, u1, v128.load(p + j))));
  }
  v128.store(at(p, i), f64x2.add(before, f64x2(laneSum(sum0), laneSum(sum1))));
}

export function passRows(a: usize, size: i32, k: i32, part: i32, parts: i32): void {
  const top = (k + 1) & ~1;
  const p = at(a, size * (size + 3 + part));
  for (let j = top; j < size; j += 2) v128.store(at(p, j), f64x2.splat(0));
  for (let i = top; i < size; i += 2) {
    if (parts == 1 || (i / TURN_ROWS) % 2 == part) passTwoRows(a, size, i, p);
  }
}

/** HAH = A − u·wᵀ − w·uᵀ with w = Au − ½(uᵀAu)·u */
export function endReduction(a: usize, size: i32, k: i32, parts: i32): void {
  const v = at(a, size * size);
  const u = at(v, 2 * size);
  const p = at(u, size);
  if (parts == 2) combine(k + 1, size, 1, at(p, size), 1, p, p);
  combine(k + 1, size, -dot(PLAIN, size - k - 1, at(u, k + 1), at(p, k + 1)) / 2, u, 1, p, at(v, size));
  combine(k + 1, size, 1, u, 0, u, v);
}

export function reduceRows(a: usize, size: i32, from: i32, to: i32, d: usize, e: usize): void {
  for (let k = from; k < to; k++) {
    beginReduction(a, size, k, d, e);
    passRows(a, size, k, 0, 1);
    endReduction(a, size, k, 1);
  }
}
