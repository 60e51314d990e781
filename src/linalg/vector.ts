// The first vector gives the length. An output may be one of the inputs. NaN always propagates.
import { requireLength } from './checks.js';
import { kernels } from './kernels/index.js';
import { VectorOperation as Op } from './kernels/types.js';
import { isWithin } from './separable.js';
import type { Vec } from './types.js';
import { offerSpareCore } from './workspace.js';

/** Up to this length a plain loop is over before a kernel call has begun. */
const SHORT = 160;

function requireLengths({ length }: Vec, b: Vec | null, c: Vec | null, d: Vec | null): void {
  requireLength(b, length);
  requireLength(c, length);
  requireLength(d, length);
}

function suitsKernel(a: Vec, b: Vec | null = null, c: Vec | null = null, d: Vec | null = null): boolean {
  requireLengths(a, b, c, d);
  if (a.length <= SHORT) return false;
  offerSpareCore(a.length);
  return true;
}

export function dot(a: Vec, b: Vec): number {
  if (suitsKernel(a, b)) return kernels.vector(Op.dot, a.length, 0, 0, a, b, null, null);
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** Σ wᵢ·aᵢ·bᵢ */
export function weightedDot(a: Vec, b: Vec, w: Vec | null): number {
  if (w === null) return dot(a, b);
  if (suitsKernel(a, b, w)) return kernels.vector(Op.dot, a.length, 0, 0, a, b, w, null);
  let total = 0;
  for (let i = 0; i < a.length; i++) total += w[i] * a[i] * b[i];
  return total;
}

/** Σ |aᵢ·bᵢ| */
export function absDot(a: Vec, b: Vec): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += Math.abs(a[i] * b[i]);
  return total;
}

/** √(Σ wᵢ·aᵢ²) */
export function norm(a: Vec, w: Vec | null = null): number {
  const squares = weightedDot(a, a, w);
  return isSafeSquare(squares) ? Math.sqrt(squares) : rescaledDistance(a, null, w, maxAbs(a));
}

/** √(Σ wᵢ·(aᵢ − bᵢ)²) */
export function distance(a: Vec, b: Vec, w: Vec | null = null): number {
  let squares = 0;
  if (suitsKernel(a, b, w)) squares = kernels.vector(Op.squaredDistance, a.length, 0, 0, a, b, w, null);
  else for (let i = 0; i < a.length; i++) squares += (w ? w[i] : 1) * (a[i] - b[i]) * (a[i] - b[i]);
  if (isSafeSquare(squares)) return Math.sqrt(squares);
  if (squares === 0 && areEqual(a, b)) return 0;
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return rescaledDistance(a, b, w, largest);
}

/** Whether a sum of squares neither overflowed nor lost terms to underflow. */
function isSafeSquare(squares: number): boolean {
  return squares > 1e-280 && squares < Infinity;
}

function rescaledDistance(a: Vec, b: Vec | null, w: Vec | null, largest: number): number {
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  let squares = 0;
  for (let i = 0; i < a.length; i++) squares += (w ? w[i] : 1) * ((a[i] - (b ? b[i] : 0)) / largest) ** 2;
  return largest * Math.sqrt(squares);
}

export function maxAbs(a: Vec): number {
  if (suitsKernel(a)) return kernels.vector(Op.maxAbs, a.length, 0, 0, a, null, null, null);
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i]));
  return largest;
}

export function sum(a: Vec): number {
  if (suitsKernel(a)) return kernels.vector(Op.sum, a.length, 0, 0, a, null, null, null);
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i];
  return total;
}

/** Whether aᵢ = bᵢ throughout. It stops at the first difference. */
export function areEqual(a: Vec, b: Vec): boolean {
  if (a.length > SHORT) return isWithin(a, b, b);
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** y += alpha·x */
export function axpy(alpha: number, x: Vec, y: Vec): void {
  combine(alpha, x, 1, y, y);
}

/** out = alpha·x + beta·y; y is not read when beta is 0. */
export function combine(alpha: number, x: Vec, beta: number, y: Vec, out: Vec): void {
  if (suitsKernel(x, y, out)) kernels.vector(Op.combine, x.length, alpha, beta, x, y, null, out);
  else if (beta === 0) for (let i = 0; i < x.length; i++) out[i] = alpha * x[i];
  else for (let i = 0; i < x.length; i++) out[i] = alpha * x[i] + beta * y[i];
}

/** x *= alpha */
export function scale(alpha: number, x: Vec): void {
  combine(alpha, x, 0, x, x);
}

/** outᵢ = aᵢ·bᵢ */
export function multiply(a: Vec, b: Vec, out: Vec): void {
  if (suitsKernel(a, b, out)) kernels.vector(Op.multiply, a.length, 0, 0, a, b, null, out);
  else for (let i = 0; i < a.length; i++) out[i] = a[i] * b[i];
}

export function clamp(x: Vec, lower: Vec, upper: Vec, out: Vec): void {
  if (suitsKernel(x, lower, upper, out)) {
    kernels.vector(Op.clamp, x.length, 0, 0, x, lower, upper, out);
    return;
  }
  for (let i = 0; i < x.length; i++) {
    const raised = x[i] < lower[i] ? lower[i] : x[i];
    out[i] = raised > upper[i] ? upper[i] : raised;
  }
}

function entrywise(
  operation: Op,
  alpha: number,
  beta: number,
  a: Vec,
  b: Vec | null,
  c: Vec | null,
  out: Vec,
): void {
  requireLengths(a, b, c, out);
  offerSpareCore(a.length);
  if (a.length > 0) kernels.vector(operation, a.length, alpha, beta, a, b, c, out);
}

/** outᵢ = xᵢ within [lowest, highest] */
export function limit(x: Vec, lowest: number, highest: number, out: Vec): void {
  entrywise(Op.limit, lowest, highest, x, null, null, out);
}

/** outᵢ = aᵢ/bᵢ, and 0 where bᵢ is 0. */
export function divide(a: Vec, b: Vec, out: Vec): void {
  entrywise(Op.divide, 0, 0, a, b, null, out);
}

/** outᵢ = alpha·aᵢ·bᵢ + cᵢ */
export function addProduct(alpha: number, a: Vec, b: Vec, c: Vec, out: Vec): void {
  entrywise(Op.addProduct, alpha, 0, a, b, c, out);
}

/** outᵢ = |xᵢ| + beta·yᵢ; y is ignored when beta is 0. */
export function addAbs(x: Vec, beta: number, y: Vec, out: Vec): void {
  entrywise(Op.addAbs, 0, beta, x, y, null, out);
}

/** outᵢ = |xᵢ| */
export function abs(x: Vec, out: Vec): void {
  addAbs(x, 0, x, out);
}

/** outₖ = x[indices[k]] */
export function gather(x: Vec, indices: Int32Array, out: Vec): void {
  for (let k = 0; k < indices.length; k++) out[k] = x[indices[k]];
}

/** x[indices[k]] = vₖ */
export function scatter(v: Vec, indices: Int32Array, x: Vec): void {
  for (let k = 0; k < indices.length; k++) x[indices[k]] = v[k];
}

/** x[indices[k]] += alpha·vₖ */
export function scatterAdd(alpha: number, v: Vec, indices: Int32Array, x: Vec): void {
  for (let k = 0; k < indices.length; k++) x[indices[k]] += alpha * v[k];
}

function suitsSweep(x: Vec, vectors: readonly Vec[], numbers: Vec, count: number): boolean {
  requireLength(numbers, count);
  for (let k = 0; k < count; k++) requireLength(vectors[k], x.length);
  offerSpareCore(count * x.length);
  return x.length > SHORT;
}

/** outₖ = vectors[k]·x for k < count, in one sweep over x. */
export function multiDot(vectors: readonly Vec[], x: Vec, out: Vec, count = vectors.length): void {
  if (suitsSweep(x, vectors, out, count)) kernels.multiDot(x.length, count, vectors, x, out);
  else for (let k = 0; k < count; k++) out[k] = dot(x, vectors[k]);
}

/** y += Σ factors[k]·vectors[k] over k < count, in one sweep over y. */
export function multiAxpy(factors: Vec, vectors: readonly Vec[], y: Vec, count = vectors.length): void {
  if (suitsSweep(y, vectors, factors, count)) kernels.multiAxpy(y.length, count, vectors, factors, y);
  else for (let k = 0; k < count; k++) combine(1, y, factors[k], vectors[k], y);
}
