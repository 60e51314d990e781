import { index, laneSum, mulAdd, read, readPair, write, writePair } from './simd';

const LOGISTIC = 1;
const LN2 = 0.6931471805599453;
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;
/** Adding 1.5·2⁵² rounds to an integer, which is left in the low bits. */
const ROUNDER = 6755399441055744.0;

function horner(series: v128, x: v128, coefficient: f64): v128 {
  return mulAdd(series, x, f64x2.splat(coefficient));
}

/** eˣ for x <= 0, as 2ᵏ·eʳ with |r| <= ½·ln 2 and Taylor's series. What would be subnormal is 0. */
function expNonpositive(x: v128): v128 {
  const bounded = f64x2.pmax(x, f64x2.splat(-708));
  const shifted = horner(bounded, f64x2.splat(1 / LN2), ROUNDER);
  const k = f64x2.sub(shifted, f64x2.splat(ROUNDER));
  const r = mulAdd(k, f64x2.splat(-LN2_LOW), mulAdd(k, f64x2.splat(-LN2_HIGH), bounded));
  let series = horner(f64x2.splat(1.0 / 6227020800.0), r, 1.0 / 479001600);
  series = horner(horner(horner(series, r, 1.0 / 39916800), r, 1.0 / 3628800), r, 1.0 / 362880);
  series = horner(horner(horner(series, r, 1.0 / 40320), r, 1.0 / 5040), r, 1.0 / 720);
  series = horner(horner(horner(series, r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6);
  series = horner(horner(horner(series, r, 0.5), r, 1), r, 1);
  const power = i64x2.shl(i64x2.add(shifted, i64x2.splat(1023)), 52);
  return v128.andnot(f64x2.mul(series, power), f64x2.lt(x, f64x2.splat(-708)));
}

/** ln(1 + e) for 0 <= e <= 1, from ln y = 2·atanh((y − 1)/(y + 1)) with y = 1 + e, or half that above √2. */
function log1pUnit(e: v128): v128 {
  const halved = v128.and(f64x2.splat(1), f64x2.gt(e, f64x2.splat(0.41421356237309503)));
  const t = f64x2.div(f64x2.sub(e, halved), f64x2.add(e, f64x2.add(halved, f64x2.splat(2))));
  const square = f64x2.mul(t, t);
  let series = horner(f64x2.splat(2.0 / 21), square, 2.0 / 19);
  series = horner(horner(horner(series, square, 2.0 / 17), square, 2.0 / 15), square, 2.0 / 13);
  series = horner(horner(horner(series, square, 2.0 / 11), square, 2.0 / 9), square, 2.0 / 7);
  series = horner(horner(horner(series, square, 2.0 / 5), square, 2.0 / 3), square, 2);
  return mulAdd(series, t, f64x2.mul(halved, f64x2.splat(LN2)));
}

export function evaluateLoss(
  kind: i32,
  targets: usize,
  weights: usize,
  z: usize,
  slopes: usize,
  from: i32,
  to: i32,
): f64 {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let total = zero;
  for (let i = from; i < to; i += 2) {
    const target = targets ? readPair(targets, i, to) : zero;
    const weight = weights ? readPair(weights, i, to) : i + 1 < to ? one : f64x2(1, 0);
    let slope = f64x2.sub(readPair(z, i, to), target);
    let value = f64x2.mul(f64x2.mul(slope, f64x2.splat(0.5)), slope);
    if (kind == LOGISTIC) {
      // ln(1 + e⁻ᵐ) = max(−m, 0) + ln(1 + e^−|m|), in which nothing overflows.
      const margin = f64x2.mul(target, readPair(z, i, to));
      const e = expNonpositive(f64x2.neg(f64x2.abs(margin)));
      value = f64x2.add(f64x2.pmax(f64x2.neg(margin), zero), log1pUnit(e));
      const share = f64x2.div(v128.bitselect(one, e, f64x2.lt(margin, zero)), f64x2.add(one, e));
      slope = f64x2.mul(f64x2.neg(target), share);
    }
    total = mulAdd(weight, value, total);
    writePair(slopes, i, to, f64x2.mul(weight, slope));
  }
  return laneSum(total);
}

/** Rows from <= i < to of `Kernels.evaluateSoftmax`. */
export function evaluateSoftmax(
  K: i32,
  labels: usize,
  weights: usize,
  z: usize,
  out: usize,
  values: usize,
  from: i32,
  to: i32,
): void {
  for (let i = from; i < to; i++) {
    let top = read(z, i * K);
    for (let p = i * K + 1; p < (i + 1) * K; p++) top = max(top, read(z, p));
    for (let p = i * K; p < (i + 1) * K; p++) write(out, p, read(z, p) - top);
    write(values, i, -read(out, i * K + index(labels, i)));
  }
  for (let p = from * K; p < to * K; p += 2)
    writePair(out, p, to * K, expNonpositive(readPair(out, p, to * K)));
  for (let i = from; i < to; i++) {
    const label = i * K + index(labels, i);
    const own = read(out, label);
    let others: f64 = 0;
    write(out, label, 0);
    for (let p = i * K; p < (i + 1) * K; p++) others += read(out, p);
    const weight = weights ? read(weights, i) : 1;
    const share = weight / (own + others);
    for (let p = i * K; p < (i + 1) * K; p++) write(out, p, share * read(out, p));
    write(out, label, (weights ? -others : own) * share);
    write(values, i, weight * (read(values, i) + Math.log1p(others + (own - 1))));
  }
}
