// The default method's one loop: presolve, plan, engine, judge. answer.ts runs it for a user's problem.
import { once } from '../../once.js';
import type { Vec } from '../../linalg/types.js';
import { copyOf, vector, withWorkspace } from '../../linalg/workspace.js';
import { hasObjective, placeStart, withoutObjective, type Model } from '../model/model.js';
import { Judge } from './judge/index.js';
import { crossedBounds } from './judge/infeasible.js';
import { attemptsFor } from './plan.js';
import { polishableForm } from './polish/index.js';
import { polishedMinimum, sharpened } from './polish/minimum.js';
import { inBasis } from './presolve/basis/index.js';
import type { Form } from './presolve/form.js';
import { lifted } from './presolve/lift.js';
import { Relay } from './relay.js';
import { silentObserver, type Minimum, type Position, type Request, type Verdict } from './types.js';

const NO_ENGINE = 'no engine can take this mix of terms and sets within the memory limit';

/** Finds a minimiser, or evidence that there is none. May throw `Interrupted`. */
export function minimise(model: Model, request: Request): Verdict {
  const crossed = crossedBounds(model);
  if (crossed) return crossed;
  const { tolerance, wanted = tolerance, feasibleStart, refines, needsFaces, observer } = request;
  const origin = () => placeStart(model, vector(model.dimension));
  const relay = new Relay(request.start ?? origin(), request);
  const feasibility = once(() => findFeasible(model, request));
  const conflict = () =>
    hasObjective(model) && !feasibleStart && feasibility().outcome === 'infeasible' ? feasibility() : null;
  let reason = NO_ENGINE;
  /** A point that may pass for feasible only because it is huge. It stands unless another engine does better. */
  let doubtful: Minimum | undefined;

  for (const attempt of attemptsFor(refines?.form ?? inBasis(model), request)) {
    const { engine, form, isLastResort, isWorthwhile, isRough } = attempt;
    if (isLastResort && reason !== NO_ENGINE && conflict()) break;
    if (!refines) observer.onStep?.(attempt);
    const judge = new Judge(model, form, request);
    let isBlunt = false as boolean;
    withWorkspace(() =>
      engine.run({
        ...relay.handTo(form),
        isLastResort,
        isWorthwhile,
        tolerance: wanted,
        propose(proposal, blunt = false) {
          isBlunt = blunt;
          return judge.hear(proposal);
        },
      }),
    );
    let finding = judge.conclude();
    if (finding?.outcome === 'ray') return alongRay(finding.ray, feasibility());
    if (finding?.outcome === 'infeasible') return finding;
    if (isBlunt && finding && !needsFaces) finding = sharpened(model, finding, request);
    // A barrier may have drifted far along a face, so the origin is tried after the point that it reached.
    else if (isBlunt && !finding && judge.candidate)
      finding = polishedMinimum(model, [form.leave(judge.candidate.u), origin()], request);
    if (!finding) reason = relay.takeBack(form, judge.candidate);
    else if (finding.missesLimit && !hasObjective(model)) doubtful ??= finding;
    else if (finding.missesLimit && conflict()) break;
    else if (!isRough || (!feasibleStart && form.model.images.length > 0 && polishableForm(model)))
      return finding;
    else return refine(model, finding, finding.at.point.x, request) ?? finding;
  }
  return conflict() ?? doubtful ?? { outcome: 'stalled', reason };
}

/**
 * The same loop from the point u of a minimum's form: with its multipliers, or else without them and with the
 * smooth losses as they were posed. Null unless that meets the tighter tolerance.
 */
export function refine(model: Model, { form, at }: Minimum, u: Vec, request: Request): Minimum | null {
  const tolerance = request.wanted ?? request.tolerance;
  const from = (refines: Position) => {
    const verdict = minimise(model, { ...request, tolerance, feasibleStart: 'exact', refines });
    return verdict.outcome === 'optimal' ? verdict : null;
  };
  const afresh = (smooth: Form) => from({ form: smooth, u: smooth.enter(form.leave(u)), duals: null });
  return from({ form, u, duals: at.duals }) ?? afresh(lifted(inBasis(model), true)!);
}

/** The same loop with nothing to minimise: `optimal` then means that the point meets the constraints. */
export function findFeasible(
  model: Model,
  { tolerance, observer }: Pick<Request, 'tolerance' | 'observer'>,
): Verdict {
  const quiet = { ...silentObserver(observer.counts), memoryLimitBytes: observer.memoryLimitBytes };
  return minimise(withoutObjective(model), { tolerance, isHasty: true, observer: quiet });
}

function alongRay(ray: Vec, feasibility: Verdict): Verdict {
  if (feasibility.outcome === 'optimal' && !feasibility.missesLimit)
    return { outcome: 'unbounded', point: copyOf(feasibility.x), ray };
  if (feasibility.outcome === 'infeasible') return feasibility;
  return {
    outcome: 'stalled',
    reason: 'the objective falls without limit along a ray, but no feasible point was found',
  };
}
