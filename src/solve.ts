import { builtInRegistry, type Registry } from './catalog/registry.js';
import { solveAsModel } from './formulas/result.js';
import { Interrupted, withInterrupt } from './linalg/interrupt.js';
import { withRecall } from './linalg/recall.js';
import { withSpareCore, withWorkspace } from './linalg/workspace.js';
import { runAuto } from './methods/auto/answer.js';
import { noMinimiser } from './methods/auto/certificate.js';
import { crossedBounds } from './methods/auto/judge/infeasible.js';
import { interruptionOf } from './methods/messages.js';
import { forecast, planFrom } from './methods/plan.js';
import { searchNearest } from './methods/paper/nearest-search.js';
import { runJudged } from './methods/paper/run.js';
import { measure } from './methods/report.js';
import { Run } from './methods/run.js';
import { Setting } from './methods/setting.js';
import type { Ending, Plan, SolveHooks, SolveResult } from './methods/types.js';
import { compileProblem } from './problem/compile.js';
import type { Problem } from './problem/types.js';

/** The paper's methods stop with x within this multiple of the tolerance: five digits by default. */
const PAPER_STEP_SHARE = 10;

/** Solves a checked problem, synchronously. Throws `InvalidProblem` if a large Q turns out not to be convex. */
export function solve(
  problem: Problem,
  hooks: SolveHooks = {},
  registry: Registry = builtInRegistry(),
): SolveResult {
  const solveWith = (own: SolveHooks) => solveCatalogProblem(problem, own, registry);
  return problem.model ? solveAsModel(problem.model, registry, hooks, solveWith) : solveWith(hooks);
}

function solveCatalogProblem(problem: Problem, hooks: SolveHooks, registry: Registry): SolveResult {
  const run = new Run(problem.stop, hooks);
  const mayUseSpareCore = () => hooks.mayUseSpareCore?.() ?? false;
  return withWorkspace(() =>
    withSpareCore(mayUseSpareCore, () => {
      const { setting, answer } = withRecall(problem.startMultipliers !== undefined, () =>
        attempt(problem, registry, run),
      );
      const measures = measure(setting, run, answer);
      return {
        outcome: answer.outcome,
        message: answer.message,
        ...measures,
        certificate: answer.certificate ?? null,
        variables: problem.variables ?? null,
        plan: planFrom(setting, run.steps),
        iterations: Math.max(hooks.resume?.iteration ?? 0, run.iteration),
        evaluations: run.evaluations,
        seconds: run.seconds + (problem.checkSeconds ?? 0),
        warnings: [...(setting.original.warnings ?? []), ...run.warnings],
      };
    }),
  );
}

/** What `solve` would run. */
export function planOf(problem: Problem, registry: Registry = builtInRegistry()): Plan {
  return forecastOf(problem, registry).plan;
}

/** The plan within a memory limit, and what its first engine would take; above the limit if none fits. */
export function forecastOf(
  problem: Problem,
  registry: Registry,
  memoryLimitBytes?: number,
): { plan: Plan; bytes: number } {
  return withWorkspace(() => forecast(uncheckedSetting(problem, registry), memoryLimitBytes));
}

function attempt(problem: Problem, registry: Registry, run: Run): { setting: Setting; answer: Ending } {
  try {
    return withInterrupt(run.check, () => {
      const setting = new Setting(compileProblem(problem, registry));
      return { setting, answer: runMethod(setting, run) };
    });
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    const setting = uncheckedSetting(problem, registry);
    const start = run.hooks.resume?.x ?? setting.problem.start ?? setting.problem.anchor;
    const x = run.windUp(() => setting.placed(start)) ?? setting.placed(start, setting.clamp);
    const when = run.hooks.resume
      ? 'on resuming; x is the point saved last'
      : 'before the first step; x is the start';
    const message = `${interruptionOf(error)} ${when}.`;
    return { setting, answer: { outcome: error.reason, message, x } };
  }
}

function runMethod(setting: Setting, run: Run): Ending {
  const { method } = setting.problem;
  const crossed = crossedBounds(setting.model);
  if (crossed) return noMinimiser(setting, run, crossed);
  return method.name === 'auto'
    ? runAuto(setting, run, (minimum) => searchNearest(setting, run, minimum))
    : runJudged(setting, run, method, PAPER_STEP_SHARE).ending;
}

/** Leaves out the test of convexity, which may be long. */
const uncheckedSetting = (problem: Problem, registry: Registry) =>
  new Setting(compileProblem({ ...problem, unverifiedTerms: undefined }, registry));
