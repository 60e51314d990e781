import { expand } from '../catalog/arrays.js';
import type { Definition } from '../catalog/definition.js';
import { builtInRegistry, type Registry } from '../catalog/registry.js';
import { fromTriplets, rowOfEachEntry } from '../catalog/sparse.js';
import type { Term } from '../catalog/types.js';
import { embed, matrixFrom } from '../linalg/matrix.js';
import type { Matrix } from '../linalg/types.js';
import { copyOf, vector } from '../linalg/workspace.js';
import { testConvexityThoroughly } from './convexity.js';
import { InvalidProblem } from './errors.js';
import type { CompiledProblem, Entry, Objective, Problem } from './types.js';

interface PartialQuadratic {
  Q: Matrix;
  weight: number;
  indices: Int32Array;
}

/** Builds a problem's terms and sets. Call it inside a workspace. It may throw `InvalidProblem`. */
export function compileProblem(problem: Problem, registry: Registry = builtInRegistry()): CompiledProblem {
  const { dimension, start, nearestTo, space, method, stop } = problem;
  const warnings = testConvexityThoroughly(problem, registry);
  return {
    dimension,
    objective: compileObjective(problem, registry),
    constraints: problem.constraints.map((entry, position) => ({
      set: build(entry, `/constraints/${position}`, registry.sets, dimension),
      indices: indicesOf(entry, dimension),
      name: `/constraints/${position} (${entry.type})`,
    })),
    weights: space ? copyOf(space.weights) : null,
    start: start ? copyOf(start) : null,
    anchor: nearestTo === undefined ? null : expand(nearestTo, dimension),
    method,
    stop,
    warnings,
  };
}

function build<Built>(
  entry: Entry,
  pointer: string,
  definitions: Map<string, Definition<Built>>,
  dimension: number,
) {
  const definition = definitions.get(entry.type);
  if (definition) return definition.build(entry, entry.indices?.length ?? dimension);
  const message = `is "${entry.type}", but the plugin that defines it is not loaded where the solve runs`;
  throw new InvalidProblem([{ pointer: `${pointer}/type`, message }]);
}

/** Null where the entry acts on all of x, in order. */
function indicesOf({ indices }: Entry, dimension: number): Int32Array | null {
  return !indices || (indices.length === dimension && indices.every((index, k) => index === k))
    ? null
    : indices;
}

function compileObjective({ objective: entries, dimension }: Problem, registry: Registry): Objective {
  const objective: Objective = { losses: [], quadratics: [], linear: null, constant: 0, absolutes: [] };
  const partial: PartialQuadratic[] = [];
  entries.forEach((entry, position) => {
    const weight = (entry.weight as number | undefined) ?? 1;
    if (weight === 0) return;
    const indices = indicesOf(entry, dimension);
    const term = build(entry, `/objective/${position}`, registry.terms, dimension);
    addTerm(objective, term, weight, indices, dimension);
    if (term.Q && indices) partial.push({ Q: term.Q, weight, indices });
    else if (term.Q) objective.quadratics.push({ Q: term.Q, weight });
  });
  if (partial.length > 0) objective.quadratics.push({ Q: assemble(partial, dimension), weight: 1 });
  return objective;
}

/** Adds every part but Q. */
function addTerm(
  objective: Objective,
  term: Term,
  weight: number,
  indices: Int32Array | null,
  dimension: number,
) {
  const { smooth, c, constant = 0, absolute } = term;
  objective.constant += weight * constant;
  if (smooth) objective.losses.push({ A: embed(smooth.A, indices, dimension), loss: smooth.loss, weight });
  if (c) {
    const linear = (objective.linear ??= vector(dimension));
    for (let k = 0; k < c.length; k++) linear[indices ? indices[k] : k] += weight * c[k];
  }
  if (absolute) {
    const weights = vector(absolute.weights.length);
    for (let i = 0; i < weights.length; i++) weights[i] = weight * absolute.weights[i];
    objective.absolutes.push({ A: embed(absolute.A, indices, dimension), b: absolute.b, weights });
  }
}

/** Quadratics on parts of x become one sparse matrix, so that thousands of them cost one product. */
function assemble(parts: PartialQuadratic[], dimension: number): Matrix {
  const blocks = parts.map((part) => ({ ...part, data: part.Q.toSparse() }));
  const count = blocks.reduce((sum, { data }) => sum + data.indptr[data.rows], 0);
  const row = new Int32Array(count);
  const col = new Int32Array(count);
  const values = new Float64Array(count);
  let next = 0;
  for (const { data, weight, indices } of blocks) {
    rowOfEachEntry(data).forEach((i, k) => {
      row[next] = indices[i];
      col[next] = indices[data.indices[k]];
      values[next++] = weight * data.values[k];
    });
  }
  return matrixFrom(fromTriplets(dimension, dimension, { row, col, values }));
}
