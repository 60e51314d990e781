import { expand } from '../catalog/arrays.js';
import type { Definition } from '../catalog/definition.js';
import { builtInRegistry, type Registry } from '../catalog/registry.js';
import { copyOf } from '../linalg/workspace.js';
import { testConvexityThoroughly } from './convexity.js';
import { InvalidProblem } from './errors.js';
import { sumTerms } from './sum-terms.js';
import type { CompiledProblem, Entry, Objective, Problem } from './types.js';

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
      name: typeof entry.name === 'string' ? entry.name : `/constraints/${position} (${entry.type})`,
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
  const terms = entries.flatMap((entry, position) => {
    const weight = (entry.weight as number | undefined) ?? 1;
    if (weight === 0) return [];
    const term = build(entry, `/objective/${position}`, registry.terms, dimension);
    return [{ term, weight, indices: indicesOf(entry, dimension) }];
  });
  return sumTerms(terms, dimension);
}
