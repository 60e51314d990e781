// Reflections and rotations, on the rows of row-major matrices.
import type { Vec } from '../types.js';

/**
 * Replaces x = a[from..to) by the v for which (I − vvᵀ)·x = β·e₁, and returns β.
 * The matrix is expected to be scaled to entries of at most 1.
 */
export function makeReflector(a: Vec, from: number, to: number): number {
  const head = a[from];
  let tailSquares = 0;
  for (let k = from + 1; k < to; k++) tailSquares += a[k] * a[k];
  if (tailSquares < 1e-200) {
    a.fill(0, from, to);
    return head;
  }
  const beta = (head > 0 ? -1 : 1) * Math.sqrt(head * head + tailSquares);
  const factor = 1 / Math.sqrt(beta * (beta - head));
  a[from] = head - beta;
  for (let k = from; k < to; k++) a[k] *= factor;
  return beta;
}

/** a[at..at + length) ← (I − vvᵀ)·itself, where v starts at reflectors[from]. */
export function reflect(a: Vec, at: number, reflectors: Vec, from: number, length: number): void {
  let along = 0;
  for (let k = 0; k < length; k++) along += a[at + k] * reflectors[from + k];
  for (let k = 0; k < length; k++) a[at + k] -= along * reflectors[from + k];
}

/** out = the first `count` rows of …H₁H₀, where Hₖ is held in row k of `reflectors` from column k + shift. */
export function multiplyReflectors(reflectors: Vec, count: number, width: number, shift: number, out: Vec) {
  out.fill(0);
  for (let i = 0; i < count; i++) {
    out[i * width + i] = 1;
    for (let k = i - shift; k >= 0; k--) {
      const column = k + shift;
      reflect(out, i * width + column, reflectors, k * width + column, width - column);
    }
  }
}

/** (row i, row j) ← (c·row i + s·row j, c·row j − s·row i) */
export function rotateRows(a: Vec, width: number, i: number, j: number, c: number, s: number): void {
  for (let p = i * width, q = j * width, end = p + width; p < end; p++, q++) {
    const first = a[p];
    const second = a[q];
    a[p] = c * first + s * second;
    a[q] = c * second - s * first;
  }
}

/** Sorts sign·values upwards, and the rows of each of `bases` with them. */
export function sortWithRows(values: Vec, sign: 1 | -1, bases: readonly Vec[]): void {
  for (let i = 0; i < values.length; i++) {
    let best = i;
    for (let j = i + 1; j < values.length; j++) if (sign * values[j] < sign * values[best]) best = j;
    if (best === i) continue;
    swapRows(values, 1, i, best);
    for (const basis of bases) swapRows(basis, basis.length / values.length, i, best);
  }
}

function swapRows(a: Vec, width: number, i: number, j: number): void {
  for (let k = 0; k < width; k++) {
    const kept = a[i * width + k];
    a[i * width + k] = a[j * width + k];
    a[j * width + k] = kept;
  }
}

/** The largest magnitude in `a`, or 1 if all are 0. */
export function unitOf(a: Vec): number {
  let largest = 0;
  for (let k = 0; k < a.length; k++) largest = Math.max(largest, Math.abs(a[k]));
  return largest || 1;
}
