import { clamp, maxAbs, scale } from '../../../../linalg/vector.js';
import { withWorkspace } from '../../../../linalg/workspace.js';
import { assess, iterateOf } from '../../../model/assess.js';
import type { Model } from '../../../model/model.js';
import type { Engine, Proposal } from '../types.js';
import { iterationCost } from './cost.js';
import type { Finding } from './finding.js';
import { SHARP } from './polish.js';
import { quadraticProgramOf } from './quadratic-program.js';
import { reduce } from './reduce/index.js';
import { resume } from './resume.js';
import { solveProgram } from './solve.js';

const NAME = 'interior-point';
const ITERATIONS = 20;
/** The errors aimed at: this share of the tolerance, and for a program that can be polished at most the second. */
const GOAL = { share: 1e-2, polishable: 1e-9 };

export const interiorPoint: Engine = {
  name: NAME,
  estimate(model) {
    if (!isConic(model)) return null;
    const { work, bytes } = withWorkspace(() => iterationCost(reduce(quadraticProgramOf(model)).qp));
    return { work: ITERATIONS * work, bytes };
  },
  run({ model, start, duals, tolerance, observer, propose }) {
    const posed = quadraticProgramOf(model);
    const { qp, undo } = reduce(posed);
    const report = (finding: Finding) => {
      const { x, duals } = pointOf(model, finding);
      observer.onIterate(iterateOf(assess(model, x, duals, observer.counts), NAME));
    };
    const isResumed = withWorkspace(() => {
      // The start belongs to the program as posed, and the pattern's key to the reduced one.
      const patternKey = qp === posed ? qp.patternKey : undefined;
      const found = duals && resume({ ...posed, patternKey }, start, duals.multipliers, GOAL.polishable);
      if (found) report(found);
      return found && propose(proposalOf(model, found));
    });
    if (isResumed) return;
    const goal = Math.min(GOAL.share * tolerance, qp.cones.length > 0 ? Infinity : GOAL.polishable);
    solveProgram(qp, {
      tolerance: Math.max(goal, SHARP),
      isLifted: model.firstAdded !== undefined,
      onIterate: (finding) => report(undo(finding)),
      propose: (finding, { isSharp }) =>
        propose(proposalOf(model, undo(finding)), !isSharp && qp.cones.length > 0),
    });
  },
};

function isConic({ losses, images, penalties, caps }: Model): boolean {
  const isQuadratic = losses.every(({ loss }) => loss.isQuadratic) && penalties.length + caps.length === 0;
  return isQuadratic && images.every(({ body }) => body.conic);
}

const multipliersOf = (model: Model, { rows, cones }: Finding) => [
  ...rows.slice(0, model.rows.length),
  ...cones,
];

function pointOf(model: Model, finding: Finding): Proposal & { kind: 'point' } {
  clamp(finding.x, model.lower, model.upper, finding.x);
  const contacts = model.images.map(({ body }) => body.conic!.apex);
  return { kind: 'point', x: finding.x, duals: { multipliers: multipliersOf(model, finding), contacts } };
}

/** Certificates are scaled to a largest entry near 1, by a power of two. */
function proposalOf(model: Model, finding: Finding): Proposal {
  if (finding.kind === 'point') return pointOf(model, finding);
  const parts = finding.kind === 'ray' ? [finding.x] : multipliersOf(model, finding);
  const largest = parts.reduce((most, part) => Math.max(most, maxAbs(part)), 0) || 1;
  for (const part of parts) scale(2 ** -Math.round(Math.log2(largest)), part);
  return finding.kind === 'ray' ? { kind: 'ray', ray: finding.x } : { kind: 'farkas', multipliers: parts };
}
