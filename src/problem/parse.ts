import { builtInRegistry, type Registry } from '../catalog/registry.js';
import type { Dataset } from '../formats/types.js';
import { parseModelRequest } from '../formulas/parse-model.js';
import { testConvexityQuickly } from './convexity.js';
import { settleDimension } from './dimension.js';
import { DEFAULT_LIMITS, overLimit, type ProblemLimits } from './limits.js';
import { estimateMemory } from './memory.js';
import { forEachEntry, readEntries } from './read/entries.js';
import { isObject, Reader } from './read/reader.js';
import { readSettings } from './read/settings.js';
import { shown } from './report.js';
import { checkMethod, checkSpace } from './rules.js';
import type { Problem } from './types.js';
import { namesFromColumns, warnOfUnusedVariables } from './variables.js';

export { referencedDatasets } from './read/datasets.js';

export interface ParseOptions {
  /** Default: the built-in entries. */
  registry?: Registry;
  /** Those left out are as in `DEFAULT_LIMITS`. */
  limits?: Partial<ProblemLimits>;
  /** The datasets that the problem names, by id. */
  datasets?: ReadonlyMap<string, Dataset>;
  /** An unchanged problem that was parsed before, whose proofs of convexity spare those of equal terms. */
  earlier?: Problem;
}

const BUILT_IN = builtInRegistry();

/**
 * Checks a request and decodes its arrays, or throws `InvalidProblem`. The request is never changed.
 * A Float64Array or Int32Array in it may be shared with the problem.
 */
export function parseProblem(
  json: unknown,
  options: ParseOptions = {},
): { problem: Problem; warnings: string[] } {
  const { registry = BUILT_IN, datasets } = options;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const reader = new Reader(limits, datasets);
  const { report } = reader;
  if (!isObject(json)) return report.abort('', `must be an object, but is ${shown(json)}`);
  if (json.model !== undefined) {
    return parseModelRequest(reader, json, registry, (lowered) => parseProblem(lowered, options));
  }

  const { terms, sets } = readEntries(reader, json, registry);
  const located = [...terms, ...sets];
  const settings = readSettings(reader, json);
  checkMethod(report, settings, terms, sets);
  // Sizes are compared only once everything is read, since a missing part would give false errors.
  report.throwIfInvalid();

  const dimension = settleDimension(reader, settings, located);
  report.throwIfInvalid();
  if (!dimension)
    return report.abort('/dimension', 'is required, since nothing else tells the number of variables');
  const problem: Problem = {
    ...settings,
    dimension,
    objective: terms.map(({ entry }) => entry),
    constraints: sets.map(({ entry }) => entry),
  };
  const bytes = estimateMemory(problem, registry);
  if (bytes > limits.maxMemoryBytes)
    report.abort('', `needs about ${bytes} bytes, ${overLimit(limits, 'maxMemoryBytes')}`);

  if (!problem.variables && reader.columnNames.size > 0) {
    problem.variables = namesFromColumns(located, reader.columnNames, dimension);
  }
  forEachEntry(located, dimension, ({ entry, definition, pointer }, n) =>
    definition.check?.(entry, report.findingsAt(pointer), n),
  );
  if (settings.space) checkSpace(report, settings.space.weights, sets);
  report.throwIfInvalid();
  Object.assign(problem, testConvexityQuickly(report, problem, registry, options.earlier));
  report.throwIfInvalid();

  if (problem.nearestTo === undefined && terms.every(({ entry }) => entry.weight === 0)) {
    report.warning('the objective is 0 everywhere, so every feasible point is optimal');
  }
  if (located.length > 0) warnOfUnusedVariables(report, located, problem);
  return { problem, warnings: report.warnings };
}
