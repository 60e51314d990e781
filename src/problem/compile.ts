import { expand } from '../catalog/arrays.js';
import type { Definition, FieldValues } from '../catalog/definition.js';
import { termFields } from '../catalog/fields.js';
import { builtInRegistry, type Registry } from '../catalog/registry.js';
import type { WeightedTerm } from '../catalog/types.js';
import type { Vec } from '../linalg/types.js';
import { copyOf, vector } from '../linalg/workspace.js';
import { testConvexityThoroughly } from './convexity.js';
import { InvalidProblem } from './errors.js';
import { sumTerms } from './sum-terms.js';
import type { CompiledProblem, Entry, Problem } from './types.js';

interface Context {
  registry: Registry;
  /** The fields to build in place of an entry's own. */
  standIns: Map<Entry, FieldValues>;
}

/** Builds a problem's terms and sets. Call it inside a workspace. It may throw `InvalidProblem`. */
export function compileProblem(problem: Problem, registry: Registry = builtInRegistry()): CompiledProblem {
  const { dimension, start, nearestTo, space, method, stop } = problem;
  const { warnings, standIns } = testConvexityThoroughly(problem, registry);
  const context = { registry, standIns };
  const weights = space ? copyOf(space.weights) : null;
  return {
    dimension,
    objective: sumTerms(buildTerms(problem.objective, '/objective', context, dimension), dimension),
    constraints: problem.constraints.map((entry, position) => ({
      set: build(entry, `/constraints/${position}`, registry.sets, context, dimension),
      indices: indicesOf(entry, dimension),
      name: typeof entry.name === 'string' ? entry.name : `/constraints/${position} (${entry.type})`,
    })),
    weights,
    metric: metricOf(problem, weights),
    variables: problem.variables,
    relax: problem.relax,
    startMultipliers: problem.startMultipliers,
    start: start ? copyOf(start) : null,
    anchor: nearestTo === undefined ? null : expand(nearestTo, dimension),
    method,
    stop,
    warnings,
  };
}

function metricOf({ dimension, nearestIndices }: Problem, weights: Vec | null): Vec | null {
  if (!nearestIndices || nearestIndices.length === dimension) return weights;
  const metric = vector(dimension);
  for (const j of nearestIndices) metric[j] = weights?.[j] ?? 1;
  return metric;
}

function build<Built>(
  entry: Entry,
  pointer: string,
  definitions: Map<string, Definition<Built>>,
  context: Context,
  dimension: number,
): Built {
  const definition = definitions.get(entry.type);
  if (!definition) {
    const message = `is "${entry.type}", but the plugin that defines it is not loaded where the solve runs`;
    throw new InvalidProblem([{ pointer: `${pointer}/type`, message }]);
  }
  const n = entry.indices?.length ?? dimension;
  const values = { ...(context.standIns.get(entry) ?? entry) };
  for (const name of termFields(definition, entry))
    values[name] = buildTerms(entry[name] as Entry[], `${pointer}/${name}`, context, n);
  return definition.build(values, n);
}

/** Null where the entry acts on all of x, in order. */
function indicesOf({ indices }: Entry, dimension: number): Int32Array | null {
  return !indices || (indices.length === dimension && indices.every((index, k) => index === k))
    ? null
    : indices;
}

function buildTerms(entries: Entry[], at: string, context: Context, dimension: number): WeightedTerm[] {
  return entries.flatMap((entry, position) => {
    const weight = (entry.weight as number | undefined) ?? 1;
    if (weight === 0) return [];
    const term = build(entry, `${at}/${position}`, context.registry.terms, context, dimension);
    return [{ term, weight, indices: indicesOf(entry, dimension) }];
  });
}
