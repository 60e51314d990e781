import { at, index, laneSum, mulAdd, PLAIN, read, term, terms, write } from './simd';
import { dot } from './vector';

function dotFour(rows: usize, n: i32, x: usize, out: usize): void {
  const stride = at(0, n);
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  for (const end = at(x, n & ~1); x < end; x += 16, rows += 16) {
    const xs = v128.load(x);
    sum0 = mulAdd(v128.load(rows), xs, sum0);
    sum1 = mulAdd(v128.load(rows + stride), xs, sum1);
    sum2 = mulAdd(v128.load(rows + 2 * stride), xs, sum2);
    sum3 = mulAdd(v128.load(rows + 3 * stride), xs, sum3);
  }
  write(out, 0, laneSum(sum0));
  write(out, 1, laneSum(sum1));
  write(out, 2, laneSum(sum2));
  write(out, 3, laneSum(sum3));
  if (n & 1) for (let r = 0; r < 4; r++) write(out, r, read(out, r) + read(rows, r * n) * read(x, 0));
}

export function denseTimes(
  values: usize,
  n: i32,
  from: i32,
  to: i32,
  entry: i32,
  x: usize,
  out: usize,
): void {
  let i = from;
  if (entry == PLAIN) for (; i + 4 <= to; i += 4) dotFour(at(values, i * n), n, x, at(out, i));
  for (; i < to; i++) write(out, i, dot(entry, n, at(values, i * n), x));
}

/** Writes the count of x's nonzeros, then their indices. False if there are more than `most`. */
export function findSupport(x: usize, n: i32, most: i32, support: usize): bool {
  let count = 0;
  for (let j = 0; j < n; j++) {
    if (read(x, j) == 0) continue;
    if (++count > most) return false;
    store<i32>(support + 4 * count, j);
  }
  store<i32>(support, count);
  return true;
}

export function denseTimesSupport(
  values: usize,
  n: i32,
  from: i32,
  to: i32,
  support: usize,
  x: usize,
  out: usize,
): void {
  for (let i = from; i < to; i++) {
    let sum: f64 = 0;
    for (let k = index(support, 0); k > 0; k--) {
      const j = index(support, k);
      sum += read(values, i * n + j) * read(x, j);
    }
    write(out, i, sum);
  }
}

/** outⱼ += scale·entry(rowⱼ, u) */
export function addRow(entry: i32, row: usize, n: i32, u: f64, scale: f64, out: usize): void {
  const us = f64x2.splat(u);
  const scales = f64x2.splat(scale);
  for (let j = 0; j + 2 <= n; j += 2) {
    v128.store(at(out, j), mulAdd(scales, terms(entry, v128.load(at(row, j)), us), v128.load(at(out, j))));
  }
  if (n & 1) write(out, n - 1, read(out, n - 1) + scale * term(entry, read(row, n - 1), u));
}

function addFour(
  values: usize,
  n: i32,
  i0: i32,
  i1: i32,
  i2: i32,
  i3: i32,
  u: usize,
  scale: f64,
  out: usize,
): void {
  const row0 = at(values, i0 * n);
  const row1 = at(values, i1 * n);
  const row2 = at(values, i2 * n);
  const row3 = at(values, i3 * n);
  const u0 = f64x2.splat(scale * read(u, i0));
  const u1 = f64x2.splat(scale * read(u, i1));
  const u2 = f64x2.splat(scale * read(u, i2));
  const u3 = f64x2.splat(scale * read(u, i3));
  const end = at(0, n & ~1);
  for (let j: usize = 0; j < end; j += 16) {
    const first = mulAdd(v128.load(row0 + j), u0, mulAdd(v128.load(row1 + j), u1, v128.load(out + j)));
    v128.store(out + j, mulAdd(v128.load(row2 + j), u2, mulAdd(v128.load(row3 + j), u3, first)));
  }
  if (!(n & 1)) return;
  const first = mulAdd(v128.load64_zero(row0 + end), u0, f64x2.mul(v128.load64_zero(row1 + end), u1));
  const last = mulAdd(v128.load64_zero(row2 + end), u2, mulAdd(v128.load64_zero(row3 + end), u3, first));
  write(out, n - 1, read(out, n - 1) + f64x2.extract_lane(last, 0));
}

function nextNonzero(u: usize, i: i32, to: i32): i32 {
  while (i < to && read(u, i) == 0) i++;
  return i;
}

/** Rows whose factor is zero are never read. */
export function denseAddTransposed(
  values: usize,
  n: i32,
  from: i32,
  to: i32,
  entry: i32,
  u: usize,
  out: usize,
  scale: f64,
): void {
  let i = nextNonzero(u, from, to);
  while (entry == PLAIN) {
    const second = nextNonzero(u, i + 1, to);
    const third = nextNonzero(u, second + 1, to);
    const fourth = nextNonzero(u, third + 1, to);
    if (fourth >= to) break;
    addFour(values, n, i, second, third, fourth, u, scale, out);
    i = nextNonzero(u, fourth + 1, to);
  }
  for (; i < to; i = nextNonzero(u, i + 1, to)) addRow(entry, at(values, i * n), n, read(u, i), scale, out);
}
