// The package's library: the solver in process, with no server and no Redis.
import type { SolveHooks, SolveResult } from './methods/types.js';
import { type ParseOptions, parseProblem } from './problem/parse.js';
import { solve } from './solve.js';

export { describeCatalog } from './catalog/describe.js';
export { PluginError } from './catalog/plugin-guards.js';
export { applyPlugin, builtInRegistry } from './catalog/registry.js';
export { loadDataset, readDataset } from './formats/dataset.js';
export { FormatError } from './formats/types.js';
export { InvalidProblem } from './problem/errors.js';
export { DEFAULT_LIMITS } from './problem/limits.js';
export { parseProblem, solve };

export type { SetDefinition, TermDefinition } from './catalog/definition.js';
export type { Catalog } from './catalog/describe.js';
export type { Plugin, PluginToolkit } from './catalog/plugin.js';
export type { Registry } from './catalog/registry.js';
export type { Body, ConvexSet, Loss, Projection, Term } from './catalog/types.js';
export type { Dataset } from './formats/types.js';
export type { PluginFunction } from './formulas/plugin.js';
export type { NamedValue } from './formulas/types.js';
export type { Outcome, SolveHooks, SolveResult, TraceEntry } from './methods/types.js';
export type { ProblemError } from './problem/errors.js';
export type { ProblemLimits } from './problem/limits.js';
export type { ParseOptions } from './problem/parse.js';
export type { Problem } from './problem/types.js';

/** Checks and solves a problem given as request JSON, synchronously. Throws `InvalidProblem`. */
export function solveRequest(request: unknown, options: ParseOptions & SolveHooks = {}): SolveResult {
  const { problem, warnings } = parseProblem(request, options);
  const result = solve(problem, options, options.registry);
  return { ...result, warnings: [...warnings, ...result.warnings] };
}
