// Products and substitutions that read their operands in place: packing would cost more than it saves.
import { at, mulAdd, read, readPair, write, writePair } from './simd';
import { combine } from './vector';

function finishPair(c: usize, j: i32, n: i32, alpha: f64, beta: f64, sum: v128): void {
  if (j >= n) return;
  const kept = beta == 0 ? f64x2.splat(0) : f64x2.mul(f64x2.splat(beta), readPair(c, j, n));
  writePair(c, j, n, mulAdd(f64x2.splat(alpha), sum, kept));
}

/** Takes four columns of b at a time into `panel`, and two rows of a. */
// prettier-ignore
export function multiplySmall(
  m: i32, n: i32, k: i32, alpha: f64, beta: f64,
  a: usize, aRow: i32, aCol: i32, b: usize, bTransposed: bool, c: usize, symmetric: bool, panel: usize,
): void {
  const step = at(0, aCol);
  const panelEnd = at(panel, 4 * k);
  for (let j = 0; j < n; j += 4) {
    for (let q = 0; q < 4; q++) {
      const column = at(b, min(j + q, n - 1) * (bTransposed ? k : 1));
      for (let p = 0; p < k; p++) write(panel, 4 * p + q, read(column, bTransposed ? p : p * n));
    }
    for (let i = symmetric ? j : 0; i < m; i += 2) {
      let upper = at(a, i * aRow);
      let lower = at(a, min(i + 1, m - 1) * aRow);
      let left0 = f64x2.splat(0);
      let left1 = left0, right0 = left0, right1 = left0;
      for (let p = panel; p < panelEnd; p += 32, upper += step, lower += step) {
        const left = v128.load(p), right = v128.load(p, 16);
        const first = v128.load64_splat(upper), second = v128.load64_splat(lower);
        left0 = mulAdd(first, left, left0);
        right0 = mulAdd(first, right, right0);
        left1 = mulAdd(second, left, left1);
        right1 = mulAdd(second, right, right1);
      }
      finishPair(at(c, i * n), j, n, alpha, beta, left0);
      finishPair(at(c, i * n), j + 2, n, alpha, beta, right0);
      if (i + 1 == m) break;
      finishPair(at(c, i * n + n), j, n, alpha, beta, left1);
      finishPair(at(c, i * n + n), j + 2, n, alpha, beta, right1);
    }
  }
  for (let i = 1; symmetric && i < n; i++) for (let j = 0; j < i; j++) write(c, j * n + i, read(c, i * n + j));
}

export function substituteRows(
  count: i32,
  cols: i32,
  l: usize,
  lRow: i32,
  lCol: i32,
  b: usize,
  bRow: i32,
): void {
  for (let i = 0; i < count; i++) {
    const factors = at(l, i * lRow);
    const row = at(b, i * bRow);
    const inverse = f64x2.splat(-1 / read(factors, i * lCol));
    let j = 0;
    for (; j + 8 <= cols; j += 8) {
      const target = at(row, j);
      let sum0 = f64x2.neg(v128.load(target));
      let sum1 = f64x2.neg(v128.load(target, 16));
      let sum2 = f64x2.neg(v128.load(target, 32));
      let sum3 = f64x2.neg(v128.load(target, 48));
      for (let p = 0, known = at(b, j); p < i; p++, known = at(known, bRow)) {
        const factor = v128.load64_splat(at(factors, p * lCol));
        sum0 = mulAdd(factor, v128.load(known), sum0);
        sum1 = mulAdd(factor, v128.load(known, 16), sum1);
        sum2 = mulAdd(factor, v128.load(known, 32), sum2);
        sum3 = mulAdd(factor, v128.load(known, 48), sum3);
      }
      v128.store(target, f64x2.mul(sum0, inverse));
      v128.store(target, f64x2.mul(sum1, inverse), 16);
      v128.store(target, f64x2.mul(sum2, inverse), 32);
      v128.store(target, f64x2.mul(sum3, inverse), 48);
    }
    for (; j < cols; j += 2) {
      let sum = f64x2.neg(readPair(row, j, cols));
      for (let p = 0; p < i; p++) {
        sum = mulAdd(v128.load64_splat(at(factors, p * lCol)), readPair(at(b, p * bRow), j, cols), sum);
      }
      writePair(row, j, cols, f64x2.mul(sum, inverse));
    }
  }
}

/** `SquareKernels.symmetrise`, on 2×2 blocks. */
export function symmetrise(n: i32, a: usize, share: f64): void {
  const lowers = f64x2.splat(share);
  const uppers = f64x2.splat(1 - share);
  for (let first = 0; first < n; first += 16) {
    const end = min(n, first + 16);
    for (let j = 0; j < end; j += 2) {
      for (let i = max(first, j + 2); i + 1 < end; i += 2) {
        const lower = at(a, i * n + j);
        const upper = at(a, j * n + i);
        let left = f64x2.shuffle(v128.load(lower), v128.load(at(lower, n)), 0, 2);
        let right = f64x2.shuffle(v128.load(lower), v128.load(at(lower, n)), 1, 3);
        if (share != 1) {
          left = mulAdd(lowers, left, f64x2.mul(uppers, v128.load(upper)));
          right = mulAdd(lowers, right, f64x2.mul(uppers, v128.load(at(upper, n))));
          v128.store(lower, f64x2.shuffle(left, right, 0, 2));
          v128.store(at(lower, n), f64x2.shuffle(left, right, 1, 3));
        }
        v128.store(upper, left);
        v128.store(at(upper, n), right);
      }
    }
  }
  for (let i = 0; i < n; i++) {
    for (let j = i < (n & ~1) ? i & ~1 : 0; j < i; j++) {
      const lower = read(a, i * n + j);
      const entry = share == 1 ? lower : share * lower + (1 - share) * read(a, j * n + i);
      write(a, i * n + j, entry);
      write(a, j * n + i, entry);
    }
  }
}

/** Rows from <= i < to of c = a·b. */
export function multiplySparse(n: i32, a: usize, b: usize, c: usize, from: i32, to: i32): void {
  memory.fill(at(c, from * n), 0, at(0, (to - from) * n));
  for (let i = from; i < to; i++) {
    for (let k = 0; k < n; k++) {
      const entry = read(a, i * n + k);
      if (entry != 0) combine(0, n, entry, at(b, k * n), 1, at(c, i * n), at(c, i * n));
    }
  }
}
