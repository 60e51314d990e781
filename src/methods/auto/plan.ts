// Which engines run, in which order and on which form. Later ones are worked out only if they are needed.
import { withWorkspace } from '../../linalg/workspace.js';
import { once } from '../../once.js';
import { hasObjective, needsMultipliers, rowCountOf, type Model } from '../model/model.js';
import { dualProjection } from './engines/descent/dual-projection.js';
import { descent, descentSteps } from './engines/descent/index.js';
import { direct } from './engines/direct/index.js';
import { interiorPoint } from './engines/interior-point/index.js';
import { splitting } from './engines/splitting/index.js';
import type { Engine, Estimate, Task } from './engines/types.js';
import type { Form } from './presolve/form.js';
import { lifted, liftedSize } from './presolve/lift.js';
import type { Request } from './types.js';

/** Up to this many rows, multipliers on a curved objective need fewer factorisations than a barrier. */
const FEW_ROWS = 2;
/** The most work, in dense matrix entries, at which the interior-point method goes ahead of descent. */
const AFFORDABLE_WORK = 6e10;
/** Splitting goes first without a look at the conic form if it takes less than this for each entry of that. */
const WORK_PER_ENTRY = { lifted: 1e4, loss: 500 };
/** Splitting may take these multiples of its estimate; over the interior-point method, also what that would take. */
const SPLITTING_GRACE = { overConic: 3, overDescent: 10 };
/** The work from which a projection outweighs all else in a step: that of a matrix of about 50 × 50. */
const COSTLY_PROJECTION = 2.5e5;

export interface Attempt extends Estimate {
  engine: Engine;
  form: Form;
  /** For `plan.steps` and `plan.reason`. */
  names: string[];
  reason: string;
  isLastResort: boolean;
  isWorthwhile?: Task['isWorthwhile'];
  /** Its x is less accurate than was asked for, so it is refined. */
  isRough: boolean;
}

const REASONS = {
  direct: 'The answer is a projection or a proximal step, which is computed directly.',
  dual: 'The answer is a projection onto a polyhedron, which is found through its dual.',
  conic: 'The problem is a linear, quadratic or conic program whose factorisation is affordable.',
  splitting: 'The problem is cheaper to split into proximal steps than to factorise at every step.',
  bounded:
    "Only bounds and separable l1 terms limit the variables, so each step projects exactly; quasi-Newton steps turn to Newton's once a factorisation pays.",
  coupled:
    "Constraints or l1 terms couple the variables, so they get multipliers; quasi-Newton steps turn to Newton's once a factorisation pays.",
};

type Wishes = Pick<Request, 'feasibleStart' | 'refines' | 'isHasty' | 'needsFaces'> & {
  observer: Pick<Request['observer'], 'memoryLimitBytes'>;
};

export function* attemptsFor(base: Form, wishes: Wishes): Generator<Attempt> {
  const tried = new Set<Attempt>();
  for (const attempt of inOrder(base, wishes)) {
    if (!attempt || tried.has(attempt) || (attempt.isLastResort && wishes.isHasty)) continue;
    tried.add(attempt);
    yield attempt;
  }
}

function* inOrder(
  base: Form,
  { feasibleStart, refines, needsFaces = false, observer }: Wishes,
): Generator<Attempt | null> {
  const { model } = base;
  const offer = (engine: Engine, form: Form | null, reason: string): Attempt | null => {
    const estimate = form && engine.estimate(form.model);
    if (!estimate || estimate.bytes > (observer.memoryLimitBytes ?? Infinity)) return null;
    const names = engine === descent ? descentSteps(form.model) : [engine.name];
    // A barrier or a splitting finds a point on a cone only to the root of its gap; Newton's method lands on the face.
    const isRough =
      needsFaces && (engine === splitting || (engine === interiorPoint && form.model.images.length > 0));
    return {
      ...estimate,
      engine,
      form,
      names,
      reason,
      isLastResort: false,
      isRough,
    };
  };
  const patient = (attempt: Attempt | null) => attempt && { ...attempt, isLastResort: true };
  const isSmooth = model.penalties.length + model.caps.length === 0;
  const smooth = once(() => (isSmooth ? base : lifted(base, true)));
  const descending = once(() =>
    offer(descent, smooth(), isSmooth && !needsMultipliers(model) ? REASONS.bounded : REASONS.coupled),
  );
  const conic = once(() => offer(interiorPoint, lifted(base, false), REASONS.conic));
  const dual = feasibleStart ? offer(dualProjection, base, REASONS.dual) : null;
  const hasFaces = !needsFaces || model.penalties.length === 0;

  if (refines) return yield descending();
  if (hasFaces && (needsMultipliers(model) || !isSmooth)) yield offer(direct, base, REASONS.direct);
  yield dual;
  if (isSmooth) {
    const split = !needsFaces && suitsSplitting(model) ? offer(splitting, base, REASONS.splitting) : null;
    if (split) yield { ...split, isWorthwhile: (work) => work < SPLITTING_GRACE.overDescent * split.work };
    if (suitsBarrier(model) && (conic()?.work ?? Infinity) <= AFFORDABLE_WORK) yield conic();
    yield descending();
    yield conic();
    yield patient(dual);
    return yield patient(descending());
  }
  const split = offer(splitting, hasFaces && model.caps.length === 0 ? base : smooth(), REASONS.splitting);
  // Asked for in the middle of a run, whose workspace does not last, so the form is not kept.
  const conicWork = once(() =>
    withWorkspace(() => offer(interiorPoint, lifted(base, false), REASONS.conic)?.work ?? Infinity),
  );
  if (split && (split.work < roughConicWork(base) || split.work < (conic()?.work ?? Infinity)))
    yield {
      ...split,
      isWorthwhile: (work) => work < SPLITTING_GRACE.overConic * split.work || work < conicWork(),
    };
  yield conic();
  yield split;
  yield descending();
  yield patient(descending());
}

function roughConicWork(base: Form): number {
  const lossEntries = base.model.losses.reduce((count, { A }) => count + A.nonzeros, 0);
  return WORK_PER_ENTRY.lifted * liftedSize(base) + WORK_PER_ENTRY.loss * lossEntries;
}

/** A fit within a large matrix set takes fewer decompositions by splitting than Newton's products cost. */
function suitsSplitting({ losses, quadratics, images }: Model): boolean {
  const isCostly = images.some(
    ({ A, body }) => A.selection && (body.projectionWork ?? 0) >= COSTLY_PROJECTION,
  );
  return isCostly && losses.length + quadratics.length > 0;
}

/** Many rows, or cones seen through a matrix, slow the method of multipliers but not a barrier. */
function suitsBarrier(model: Model): boolean {
  const { losses, quadratics, images } = model;
  if (images.some(({ A, body }) => body.conic && !A.selection)) return true;
  if (!losses.every(({ loss }) => loss.isQuadratic) || !images.every(({ body }) => body.conic)) return false;
  const isCurved = losses.length + quadratics.length > 0;
  return isCurved || !hasObjective(model) ? rowCountOf(model) > FEW_ROWS : needsMultipliers(model);
}
