import { expect } from 'vitest';
import { parseProblem } from '../../../../src/index.js';
import { withWorkspace } from '../../../../src/linalg/workspace.js';
import { silentObserver } from '../../../../src/methods/auto/types.js';
import { buildModel } from '../../../../src/methods/model/model.js';
import { compileProblem } from '../../../../src/problem/compile.js';
import { Random } from '../../../support/generator/random.js';

export const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));
export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
export const column = (A, j) => A.map((row) => row[j]);
export const diagonalIndices = (size) => list(size, (i) => i * size + i);

export function noise(seed, length) {
  const random = new Random(seed);
  return list(length, () => random.uniform(-1, 1));
}

export const noiseMatrix = (seed, rows, cols) => list(rows, (i) => noise(1000 * seed + i, cols));

export function withModel(request, work, registry) {
  return withWorkspace(() => {
    const { problem } = parseProblem(request, { registry });
    const { dimension, objective, constraints } = compileProblem(problem, registry);
    return work(buildModel(dimension, objective, constraints));
  });
}

/** Runs one engine without the judge. Returns copies of its proposals, up to the first that `accepts` takes. */
export function proposals(engine, request, { tolerance = 1e-9, accepts = () => true, registry } = {}) {
  const seen = [];
  const propose = (proposal) => {
    const copy = JSON.stringify(proposal, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value));
    seen.push(JSON.parse(copy));
    return accepts(proposal);
  };
  const run = (model) => {
    expect(engine.estimate(model)).not.toBeNull();
    const start = model.lower.map((limit, j) => Math.max(limit, Math.min(0, model.upper[j])));
    engine.run({
      model,
      start,
      duals: null,
      tolerance,
      isLastResort: true,
      observer: silentObserver(),
      propose,
    });
  };
  withModel(request, run, registry);
  return seen;
}
