// ../kernels/separable-types.ts states what each of these computes.
import { index, laneSum, read, readPair, write, writePair } from './simd';
import { combine } from './vector';

export function firstOutside(n: i32, x: usize, lower: usize, upper: usize, least: f64, most: f64): i32 {
  for (let i = 0; i < n; i += 2) {
    const value = readPair(x, i, n);
    const low = lower ? readPair(lower, i, n) : f64x2.splat(least);
    const high = upper ? readPair(upper, i, n) : f64x2.splat(most);
    const outside = 3 ^ i64x2.bitmask(v128.and(f64x2.le(low, value), f64x2.le(value, high)));
    if (outside) return min(n, i + ctz(outside));
  }
  return n;
}

export function holdSlopes(
  n: i32,
  x: usize,
  gradient: usize,
  lower: usize,
  upper: usize,
  out: usize,
  free: usize,
  newlyHeld: usize,
): i32 {
  const zero = f64x2.splat(0);
  let freeCount = 0;
  let heldCount = 0;
  for (let i = 0; i < n; i += 2) {
    const value = readPair(x, i, n);
    const slope = readPair(gradient, i, n);
    const low = v128.and(f64x2.le(value, readPair(lower, i, n)), f64x2.ge(slope, zero));
    const high = v128.and(f64x2.ge(value, readPair(upper, i, n)), f64x2.le(slope, zero));
    const isHeld = v128.or(low, high);
    writePair(out, i, n, f64x2.mul(slope, v128.andnot(f64x2.splat(1), isHeld)));
    if (!free) continue;
    // A lane past the end holds zeros, so it counts as held.
    const bits = 3 ^ i64x2.bitmask(isHeld);
    const flags = (bits * 0x81) & 0x101;
    for (let lost = (<i32>load<u16>(free + i)) & ~flags; lost; lost &= lost - 1) {
      heldCount++;
      store<i32>(newlyHeld + ((<usize>heldCount) << 2), i + (ctz(lost) >> 3));
    }
    store<u16>(free + i, <u16>flags);
    freeCount += popcnt(bits);
  }
  if (free) store<i32>(newlyHeld, heldCount);
  return freeCount;
}

export function keepFlagged(n: i32, flags: usize, v: usize, out: usize): void {
  for (let i = 0; i < n; i += 2) {
    const words = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load16_splat(flags + i)));
    writePair(out, i, n, f64x2.mul(f64x2.convert_low_i32x4_s(words), readPair(v, i, n)));
  }
}

export function stepWithin(
  n: i32,
  alpha: f64,
  reach: f64,
  x: usize,
  d: usize,
  lower: usize,
  upper: usize,
  out: usize,
): void {
  for (let i = 0; i < n; i += 2) {
    const value = readPair(x, i, n);
    const direction = readPair(d, i, n);
    const low = readPair(lower, i, n);
    const high = readPair(upper, i, n);
    const move = f64x2.mul(f64x2.splat(reach), direction);
    const next = f64x2.add(value, f64x2.mul(f64x2.splat(alpha), direction));
    const capped = v128.bitselect(high, next, f64x2.ge(move, f64x2.sub(high, value)));
    writePair(out, i, n, v128.bitselect(low, capped, f64x2.le(move, f64x2.sub(low, value))));
  }
}

export function sumFalls(
  n: i32,
  sign: f64,
  leastRoom: f64,
  slopes: usize,
  x: usize,
  lower: usize,
  upper: usize,
  convexity: usize,
): f64 {
  const zero = f64x2.splat(0);
  let total = zero;
  for (let i = 0; i < n; i += 2) {
    const slope = f64x2.mul(f64x2.splat(sign), readPair(slopes, i, n));
    const size = f64x2.abs(slope);
    const value = readPair(x, i, n);
    const mu = convexity ? readPair(convexity, i, n) : zero;
    const down = f64x2.sub(value, readPair(lower, i, n));
    const up = f64x2.sub(readPair(upper, i, n), value);
    const room = f64x2.pmax(v128.bitselect(down, up, f64x2.gt(slope, zero)), f64x2.splat(leastRoom));
    const isCurved = f64x2.gt(mu, zero);
    const t = v128.bitselect(f64x2.pmin(room, f64x2.div(size, mu)), room, isCurved);
    const bend = v128.and(isCurved, f64x2.mul(f64x2.mul(f64x2.splat(0.5), mu), t));
    total = f64x2.add(total, v128.andnot(f64x2.mul(t, f64x2.sub(size, bend)), f64x2.eq(size, zero)));
  }
  return laneSum(total);
}

export function shrinkToKinks(
  n: i32,
  stiffness: usize,
  lower: usize,
  upper: usize,
  at: usize,
  below: usize,
  above: usize,
  x: usize,
): void {
  for (let i = 0; i < n; i += 2) {
    const value = readPair(x, i, n);
    const h = readPair(stiffness, i, n);
    const isStiff = f64x2.gt(h, f64x2.splat(0));
    const least = f64x2.sub(value, v128.and(isStiff, f64x2.div(readPair(above, i, n), h)));
    const most = f64x2.sub(value, v128.and(isStiff, f64x2.div(readPair(below, i, n), h)));
    const shrunk = f64x2.pmin(most, f64x2.pmax(least, readPair(at, i, n)));
    writePair(x, i, n, f64x2.pmin(f64x2.pmax(shrunk, readPair(lower, i, n)), readPair(upper, i, n)));
  }
}

export function chooseSides(
  n: i32,
  x: usize,
  gradient: usize,
  lower: usize,
  upper: usize,
  at: usize,
  below: usize,
  above: usize,
  slope: usize,
  lows: usize,
  highs: usize,
): void {
  for (let i = 0; i < n; i += 2) {
    const value = readPair(x, i, n);
    const kink = readPair(at, i, n);
    const left = f64x2.add(readPair(gradient, i, n), readPair(below, i, n));
    const right = f64x2.add(readPair(gradient, i, n), readPair(above, i, n));
    const low = readPair(lower, i, n);
    const high = readPair(upper, i, n);
    const isKinked = f64x2.lt(readPair(below, i, n), readPair(above, i, n));
    const isRight = v128.or(
      f64x2.gt(value, kink),
      v128.and(f64x2.eq(value, kink), f64x2.lt(right, f64x2.splat(0))),
    );
    writePair(slope, i, n, v128.bitselect(right, left, isRight));
    writePair(lows, i, n, v128.bitselect(f64x2.pmax(low, kink), low, v128.and(isKinked, isRight)));
    writePair(highs, i, n, v128.bitselect(f64x2.pmin(high, kink), high, v128.andnot(isKinked, isRight)));
  }
}

export function sumKinks(n: i32, x: usize, at: usize, below: usize, above: usize): f64 {
  let total = f64x2.splat(0);
  for (let i = 0; i < n; i += 2) {
    const offset = f64x2.sub(readPair(x, i, n), readPair(at, i, n));
    const slope = v128.bitselect(
      readPair(above, i, n),
      readPair(below, i, n),
      f64x2.gt(offset, f64x2.splat(0)),
    );
    total = f64x2.add(total, f64x2.mul(offset, slope));
  }
  return laneSum(total);
}

function clamped(value: f64, lower: f64, upper: f64): f64 {
  const raised = value < lower ? lower : value;
  return raised > upper ? upper : raised;
}

export function sweepCoordinates(
  n: i32,
  H: usize,
  lower: usize,
  upper: usize,
  at: usize,
  below: usize,
  above: usize,
  x: usize,
  gradient: usize,
  sweeps: i32,
  goal: f64,
): f64 {
  let moved: f64 = Infinity;
  for (; sweeps > 0 && moved > goal; sweeps--) {
    moved = 0;
    for (let j = 0; j < n; j++) {
      const row = H + ((<usize>(j * n)) << 3);
      const reach = 1 / read(row, j);
      const least = read(x, j) - (read(gradient, j) + read(above, j)) * reach;
      const most = read(x, j) - (read(gradient, j) + read(below, j)) * reach;
      const value = clamped(clamped(read(at, j), least, most), read(lower, j), read(upper, j));
      const change = value - read(x, j);
      if (change == 0) continue;
      write(x, j, value);
      moved += read(row, j) * change * change;
      combine(0, n, change, row, 1, gradient, gradient);
    }
  }
  return moved;
}

/** The stack of blocks grows in `masses`, `ends` and the front of `out`, behind what has been read of `point`. */
export function poolViolators(
  n: i32,
  sign: f64,
  point: usize,
  weights: usize,
  masses: usize,
  ends: usize,
  out: usize,
): void {
  let height = 0;
  for (let i = 0; i < n; i++) {
    let mean = sign * read(point, i);
    let mass = weights ? read(weights, i) : 1;
    for (; height > 0 && read(out, height - 1) > mean; height--) {
      const merged = mass + read(masses, height - 1);
      mean = (mass * mean + read(masses, height - 1) * read(out, height - 1)) / merged;
      mass = merged;
    }
    write(out, height, mean);
    write(masses, height, mass);
    store<i32>(ends + ((<usize>height) << 2), i + 1);
    height++;
  }
  for (let i = n; height-- > 0;) {
    const value = sign * read(out, height);
    const start = height > 0 ? index(ends, height - 1) : 0;
    while (i > start) write(out, --i, value);
  }
}
