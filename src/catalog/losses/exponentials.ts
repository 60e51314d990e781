// What log-sum-exp and softmax share. Each function acts on the entries from <= k < to.
import type { Vec } from '../../linalg/types.js';

export function indexOfLargest(z: Vec, from: number, to: number): number {
  let top = from;
  for (let k = from + 1; k < to; k++) if (z[k] > z[top]) top = k;
  return top;
}

/** Writes p = exp(z)/Σ exp(z), which may overwrite z, and returns log Σ exp(z) − `offset`. */
export function normaliseExponentials(z: Vec, p: Vec, from: number, to: number, offset: number): number {
  const top = indexOfLargest(z, from, to);
  const largest = z[top];
  let rest = 0;
  for (let k = from; k < to; k++) if (k !== top) rest += p[k] = Math.exp(z[k] - largest);
  p[top] = 1;
  const share = 1 / (1 + rest);
  for (let k = from; k < to; k++) p[k] *= share;
  return largest - offset + Math.log1p(rest);
}

/** out = weight·(diag(p) − ppᵀ)·v. Measuring v from its likeliest entry avoids cancellation. */
export function covarianceTimes(p: Vec, v: Vec, out: Vec, from: number, to: number, weight: number): void {
  const origin = v[indexOfLargest(p, from, to)];
  let mean = 0;
  for (let k = from; k < to; k++) mean += p[k] * (v[k] - origin);
  for (let k = from; k < to; k++) out[k] = weight * p[k] * (v[k] - origin - mean);
}
