import { at, laneSum, mulAdd, PLAIN, read, readPair, term, terms, write, writePair } from './simd';

// In the order of `VectorOperation` in ../kernels/types.ts.
const DOT = 0;
const SQUARED_DISTANCE = 1;
const MAX_ABS = 2;
const SUM = 3;
const COMBINE = 4;
const MULTIPLY = 5;
const CLAMP = 6;
const LIMIT = 7;
const DIVIDE = 8;
const ADD_PRODUCT = 9;

export function dot(entry: i32, n: i32, a: usize, b: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    even = f64x2.add(even, terms(entry, v128.load(at(a, i)), v128.load(at(b, i))));
    odd = f64x2.add(odd, terms(entry, v128.load(at(a, i), 16), v128.load(at(b, i), 16)));
  }
  let total = laneSum(f64x2.add(even, odd));
  for (; i < n; i++) total += term(entry, read(a, i), read(b, i));
  return total;
}

function reduce(operation: i32, from: i32, to: i32, a: usize, b: usize, weights: usize): f64 {
  let total = f64x2.splat(0);
  for (let i = from; i < to; i += 2) {
    let value = readPair(a, i, to);
    if (operation == DOT) value = f64x2.mul(value, readPair(b, i, to));
    if (operation == SQUARED_DISTANCE) {
      value = f64x2.sub(value, readPair(b, i, to));
      value = f64x2.mul(value, value);
    }
    if (weights) value = f64x2.mul(value, readPair(weights, i, to));
    total = f64x2.add(total, value);
  }
  return laneSum(total);
}

function maxAbs(from: i32, to: i32, a: usize): f64 {
  let largest = f64x2.splat(0);
  let isNaN = largest;
  for (let i = from; i < to; i += 2) {
    const value = readPair(a, i, to);
    largest = f64x2.pmax(largest, f64x2.abs(value));
    isNaN = v128.or(isNaN, f64x2.ne(value, value));
  }
  return v128.any_true(isNaN) ? NaN : max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
}

export function combine(from: i32, to: i32, alpha: f64, x: usize, beta: f64, y: usize, out: usize): void {
  const alphas = f64x2.splat(alpha);
  const betas = f64x2.splat(beta);
  let i = from;
  for (; i + 2 <= to; i += 2) {
    const scaled = f64x2.mul(alphas, v128.load(at(x, i)));
    v128.store(at(out, i), beta == 0 ? scaled : mulAdd(betas, v128.load(at(y, i)), scaled));
  }
  if (i < to) write(out, i, beta == 0 ? alpha * read(x, i) : alpha * read(x, i) + beta * read(y, i));
}

/** pmin and pmax give their first argument when either is NaN. */
function entrywise(operation: i32, alpha: v128, beta: v128, a: v128, b: v128, c: v128): v128 {
  if (operation == MULTIPLY) return f64x2.mul(a, b);
  if (operation == CLAMP) return f64x2.pmin(f64x2.pmax(a, b), c);
  if (operation == LIMIT) return f64x2.pmin(f64x2.pmax(a, alpha), beta);
  if (operation == DIVIDE) return v128.and(f64x2.div(a, b), f64x2.ne(b, f64x2.splat(0)));
  if (operation == ADD_PRODUCT) return mulAdd(f64x2.mul(alpha, a), b, c);
  return f64x2.extract_lane(beta, 0) == 0 ? f64x2.abs(a) : mulAdd(beta, b, f64x2.abs(a));
}

export function vector(
  operation: i32,
  from: i32,
  to: i32,
  alpha: f64,
  beta: f64,
  a: usize,
  b: usize,
  c: usize,
  out: usize,
): f64 {
  if (operation == DOT && !c) return dot(PLAIN, to - from, at(a, from), at(b, from));
  if (operation == MAX_ABS) return maxAbs(from, to, a);
  if (operation <= SUM) return reduce(operation, from, to, a, b, c);
  if (operation == COMBINE) {
    combine(from, to, alpha, a, beta, b, out);
    return 0;
  }
  const alphas = f64x2.splat(alpha);
  const betas = f64x2.splat(beta);
  for (let i = from; i < to; i += 2) {
    const first = readPair(a, i, to);
    const second = b ? readPair(b, i, to) : first;
    writePair(out, i, to, entrywise(operation, alphas, betas, first, second, c ? readPair(c, i, to) : first));
  }
  return 0;
}
