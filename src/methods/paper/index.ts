// The five methods of Bello Cruz and de Oliveira, with no scaling or acceleration.
import type { Vec } from '../../linalg/types.js';
import type { CompiledProblem, MethodChoice } from '../../problem/types.js';
import type { Run } from '../run.js';
import type { Ending } from '../types.js';
import { armijoBoundary } from './armijo-boundary.js';
import { anchorOf, armijoNearest } from './armijo-nearest.js';
import { armijo } from './armijo.js';
import { constantStep } from './constant-step.js';
import { diminishingStep } from './diminishing-step.js';
import { Driver, type Judge } from './driver.js';
import { Iterate, type Projections } from './iterate.js';
import type { Method, State } from './types.js';

export interface PaperTools extends Projections {
  /** x⁰: feasible, and in the objective's domain. A resumed solve starts from its checkpoint instead. */
  start: Vec;
  /** The only source of `optimal`. Its first call is costly. What it throws, but `Interrupted`, passes on. */
  judge: Judge;
}

/** Runs `problem.method` on a feasible problem. */
export function runPaperMethod(problem: CompiledProblem, run: Run, tools: PaperTools): Ending {
  const { resume } = run.hooks;
  const iterate = new Iterate(problem, resume?.x ?? tools.start, tools, run.evaluations);
  const anchor = problem.method.name === 'armijo-nearest' ? anchorOf(problem) : null;
  const driver = new Driver(iterate, run, tools.judge, anchor, resume?.state ?? {});
  return driver.solve((saved) => buildMethod(problem.method, iterate, saved));
}

function buildMethod(choice: MethodChoice, iterate: Iterate, saved: State): Method {
  switch (choice.name) {
    case 'constant-step':
      return constantStep(iterate, choice, saved);
    case 'armijo-boundary':
      return armijoBoundary(iterate, choice, saved);
    case 'armijo':
      return armijo(iterate, choice, saved);
    case 'diminishing-step':
      return diminishingStep(iterate, choice, saved);
    case 'armijo-nearest':
      return armijoNearest(iterate, choice, saved);
    case 'auto':
      throw new Error('"auto" is not one of the paper\'s methods');
  }
}
