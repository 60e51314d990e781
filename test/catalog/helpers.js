import { expect } from 'vitest';
import { compileProblem } from '../../src/problem/compile.js';
import { parseProblem } from '../../src/problem/parse.js';

/** A seeded source of numbers (mulberry32). */
export function seeded(seed) {
  const uniform = () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let t = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const below = (count) => Math.floor(uniform() * count);
  const list = (length, entry = normal) => Array.from({ length }, () => entry());
  return {
    uniform,
    normal,
    below,
    list,
    pick: (choices) => choices[below(choices.length)],
    vector: (length, scale = 1) => Float64Array.from(list(length), (entry) => scale * entry),
    positive: (length) => list(length, () => Math.exp(normal())),
    matrix: (rows, cols) => list(rows, () => list(cols)),
  };
}

export const sum = (v) => v.reduce((total, entry) => total + entry, 0);
export const inner = (u, v, w) => sum(u.map((entry, i) => entry * v[i] * (w?.[i] ?? 1)));
export const length = (v, w) => Math.sqrt(inner(v, v, w));
export const along = (x, step, direction) => x.map((entry, i) => entry + step * direction[i]);
export const minus = (u, v) => along(u, -1, v);

/** What write(input, out) leaves in a new vector, which starts as NaN so that a gap shows. */
export function output(write, input, size = input.length) {
  const out = new Float64Array(size).fill(NaN);
  write(input, out);
  return out;
}

export const times = (A, x) => output((input, out) => A.times(input, out), x, A.rows);

export function expectNear(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  expect(length(minus(Array.from(actual), expected))).toBeLessThanOrEqual(tolerance);
}

export const compile = (request, registry) =>
  compileProblem(parseProblem(request, { registry }).problem, registry);

export const compileSet = (set, dimension) =>
  compile({ objective: [], constraints: [set], dimension }).constraints[0].set;

/** The value of a compiled objective, from its parts. */
export function valueOf({ losses, quadratics, linear, constant, absolutes, priced, penalties }, x) {
  const outside = ({ A, lower, upper }) => times(A, x).map((z, i) => Math.max(0, lower[i] - z, z - upper[i]));
  return (
    constant +
    sum(priced.map((rows) => inner(outside(rows), rows.price))) +
    sum(penalties.map(({ A, penalty, weight }) => weight * penalty.value(times(A, x)))) +
    (linear ? inner(linear, x) : 0) +
    sum(quadratics.map(({ Q, weight }) => (weight * inner(times(Q, x), x)) / 2)) +
    sum(losses.map(({ A, loss, weight }) => weight * loss.evaluate(times(A, x), new Float64Array(A.rows)))) +
    sum(absolutes.map(({ A, b, weights }) => inner(minus(times(A, x), b).map(Math.abs), weights)))
  );
}

export const rowsOf = (x, width) =>
  Array.from({ length: x.length / width }, (_, i) => x.slice(i * width, (i + 1) * width));
export const transpose = (rows) => Array.from(rows[0], (_, j) => rows.map((row) => row[j]));

/** By one-sided Jacobi rotations, which share nothing with the solver's decompositions. */
export function nuclearNorm(matrix) {
  const rows = matrix.length > matrix[0].length ? transpose(matrix) : [...matrix];
  for (let sweep = 0; sweep < 12; sweep++) {
    for (let i = 0; i < rows.length; i++) {
      for (let j = 0; j < i; j++) {
        const [u, v] = [rows[i], rows[j]];
        const angle = Math.atan((2 * inner(u, v)) / (inner(u, u) - inner(v, v))) / 2 || 0;
        rows[i] = u.map((_, k) => Math.cos(angle) * u[k] + Math.sin(angle) * v[k]);
        rows[j] = u.map((_, k) => Math.cos(angle) * v[k] - Math.sin(angle) * u[k]);
      }
    }
  }
  return sum(rows.map((row) => Math.hypot(...row)));
}

export const groupsOf = (r, sizes = r.length) =>
  Array.isArray(sizes)
    ? sizes.map((size, g) => r.slice(sum(sizes.slice(0, g))).slice(0, size))
    : rowsOf(r, sizes);
