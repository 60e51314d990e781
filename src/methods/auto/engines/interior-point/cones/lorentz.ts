// The algebra of the cone ‖(v₁, v₂, ...)‖ <= v₀, on the first n entries of each vector.
import type { Vec } from '../../../../../linalg/types.js';

export function tailDot(n: number, a: Vec, b: Vec): number {
  let total = 0;
  for (let i = 1; i < n; i++) total += a[i] * b[i];
  return total;
}

/** √(v₀² − ‖tail‖²), or NaN unless v is inside. */
export function radiusOf(n: number, v: Vec): number {
  const tail = Math.sqrt(tailDot(n, v, v));
  return v[0] > tail ? Math.sqrt((v[0] - tail) * (v[0] + tail)) : NaN;
}

/** Multiplies v by `factor`, and further by `stretch` along (1, axis) and by 1/stretch along (1, −axis). */
export function boost(n: number, axis: Vec, stretch: number, factor: number, v: Vec): void {
  const along = tailDot(n, axis, v);
  const plus = ((v[0] + along) / 2) * stretch;
  const minus = (v[0] - along) / 2 / stretch;
  const change = plus - minus - along;
  v[0] = factor * (plus + minus);
  for (let i = 1; i < n; i++) v[i] = factor * (v[i] + change * axis[i]);
}

/** b = a∘b = (a·b, a₀·b's tail + b₀·a's tail) */
export function multiplyJordan(n: number, a: Vec, b: Vec): void {
  const head = a[0] * b[0] + tailDot(n, a, b);
  for (let i = 1; i < n; i++) b[i] = a[0] * b[i] + b[0] * a[i];
  b[0] = head;
}

/** Replaces b by the solution of a∘u = b, where a₀² − ‖a's tail‖² = determinant. */
export function divideJordan(n: number, a: Vec, determinant: number, b: Vec): void {
  b[0] = (a[0] * b[0] - tailDot(n, a, b)) / determinant;
  for (let i = 1; i < n; i++) b[i] = (b[i] - b[0] * a[i]) / a[0];
}

/** 1/t for the t at which v + t·step leaves the cone, or at most 0 if it never does. */
export function exitRate(n: number, v: Vec, radius: number, step: Vec): number {
  const head = (v[0] * step[0] - tailDot(n, v, step)) / radius;
  const shift = (head + step[0]) / (v[0] + radius);
  let squares = 0;
  for (let i = 1; i < n; i++) squares += (step[i] - shift * v[i]) ** 2;
  return (Math.sqrt(squares) - head) / radius;
}
