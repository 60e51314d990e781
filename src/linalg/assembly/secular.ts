// The eigenpairs of a diagonal matrix plus one of rank one. ../native/secular.c is the same method.
import { at, laneSum, mulAdd, read, write, writePair } from './simd';
import { combine } from './vector';

const MAX_STEPS = 100;
/** Convergence is quadratic, so a step this small, relative to the offset, leaves only rounding error. */
const LAST_STEP = 4e-9;

/** Poles i and i + 1, less the root. */
function distances(poles: usize, i: i32, origin: f64, offset: f64): v128 {
  return f64x2.sub(f64x2.sub(v128.load(at(poles, i)), f64x2.splat(origin)), f64x2.splat(offset));
}

/** Σ squares/(pole − root) over from <= i < to in the first lane, and its derivative in the second. */
function sumTerms(poles: usize, squares: usize, from: i32, to: i32, origin: f64, offset: f64): v128 {
  let value = f64x2.splat(0);
  let slope = value;
  for (let i = from; i < to; i += 2) {
    let inverse = f64x2.div(f64x2.splat(1), distances(poles, i, origin, offset));
    if (i + 1 == to) inverse = f64x2.replace_lane(inverse, 1, 0);
    const term = f64x2.mul(v128.load(at(squares, i)), inverse);
    value = f64x2.add(value, term);
    slope = mulAdd(term, inverse, slope);
  }
  return f64x2(laneSum(value), laneSum(slope));
}

/** Each step solves c + s/(p − x) + t/(q − x) = 0 for the two nearest poles p and q, within a bracket. */
function findRoot(k: i32, poles: usize, stride: i32, j: i32): void {
  const squares = at(poles, stride);
  const last = j == k - 1;
  const split = last ? j : j + 1;
  let origin = read(poles, j);
  let low: f64 = 0;
  let high: f64 = last ? 0 : read(poles, split) - origin;
  for (let i = 0; last && i < k; i++) high += read(squares, i);
  let offset = last ? high : high / 2;
  for (let step = 0; step < MAX_STEPS && k > 1; step++) {
    const left = sumTerms(poles, squares, 0, split, origin, offset);
    const right = sumTerms(poles, squares, split, k, origin, offset);
    const f = 1 + f64x2.extract_lane(left, 0) + f64x2.extract_lane(right, 0);
    const size = 1 + abs(f64x2.extract_lane(left, 0)) + abs(f64x2.extract_lane(right, 0));
    if (abs(f) <= 2 * f64.EPSILON * size) break;
    if (step == 0 && !last && f < 0) {
      origin = read(poles, split);
      offset = -offset;
      high = 0;
    }
    if (f < 0) low = offset;
    else high = offset;
    const p = read(poles, split - 1) - origin;
    const q = read(poles, split) - origin;
    const s = step ? (p - offset) * (p - offset) * f64x2.extract_lane(left, 1) : read(squares, split - 1);
    const t = step ? (q - offset) * (q - offset) * f64x2.extract_lane(right, 1) : read(squares, split);
    const c = f - s / (p - offset) - t / (q - offset);
    const a = c * (p + q) + s + t;
    const b = s * q + t * p;
    const root = (last ? -1.0 : 1.0) * sqrt(abs(a * a - 4 * b * c));
    const next = a * root > 0 ? (2 * b) / (a + root) : (a - root) / (2 * c);
    const inside = next >= low && next <= high && next != 0;
    const settled = step > 0 && inside && abs(next - offset) <= LAST_STEP * abs(next);
    offset = inside ? next : (low + high) / 2;
    if (settled) break;
  }
  write(poles, 4 * stride + j, origin);
  write(poles, 5 * stride + j, offset);
}

export function findRoots(k: i32, lists: usize, stride: i32, from: i32, to: i32): void {
  for (let j = from; j < to; j++) findRoot(k, lists, stride, j);
}

/** The weights for which the computed roots are exact, which makes the vectors orthogonal. */
export function fitWeights(k: i32, lists: usize, stride: i32, from: i32, to: i32): void {
  const columnPoles = at(lists, 2 * stride);
  const one = f64x2.splat(1);
  for (let i = from; i < to; i += 2) {
    let product = one;
    for (let j = 0; j < k; j++) {
      const gap = distances(columnPoles, i, read(lists, j), 0);
      const divisor = f64x2.add(gap, v128.and(one, f64x2.eq(gap, f64x2.splat(0))));
      const distance = distances(columnPoles, i, read(lists, 4 * stride + j), read(lists, 5 * stride + j));
      product = f64x2.mul(product, f64x2.div(distance, divisor));
    }
    const weights = at(lists, 3 * stride + i);
    const sign = v128.and(f64x2.splat(-0.0), v128.load(weights));
    v128.store(weights, v128.or(sign, f64x2.sqrt(f64x2.abs(product))));
  }
}

export function formVectors(
  k: i32,
  lists: usize,
  stride: i32,
  from: i32,
  to: i32,
  floor: f64,
  vectors: usize,
): void {
  for (let j = from; j < to; j++) {
    const origin = read(lists, 4 * stride + j);
    const offset = read(lists, 5 * stride + j);
    if (origin + offset <= floor) continue;
    const row = at(vectors, j * k);
    let squares = f64x2.splat(0);
    for (let i = 0; i < k; i += 2) {
      const weights = v128.load(at(lists, 3 * stride + i));
      let entry = f64x2.div(weights, distances(at(lists, 2 * stride), i, origin, offset));
      if (i + 1 == k) entry = f64x2.replace_lane(entry, 1, 0);
      squares = mulAdd(entry, entry, squares);
      writePair(row, i, k, entry);
    }
    combine(0, k, 1 / sqrt(laneSum(squares)), row, 0, row, row);
  }
}
