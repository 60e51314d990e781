import { combine, distance, divide } from '../linalg/vector.js';
import { copyOf, withoutNegativeZeros } from '../linalg/workspace.js';
import { assess, type Assessment } from './model/assess.js';
import { provenGap } from './auto/judge/gap.js';
import { needsMultipliers } from './model/model.js';
import { largestViolation, violationOf, type Violation } from './model/violation.js';
import type { Run } from './run.js';
import type { Setting } from './setting.js';
import { feasibilityAt } from './tolerances.js';
import type { Ending, SolveResult } from './types.js';

type Measures = Pick<
  SolveResult,
  'x' | 'objective' | 'residual' | 'infeasibility' | 'gap' | 'distance' | 'distanceLowerBound' | 'multipliers'
>;

const NO_POINT: Measures = {
  x: null,
  objective: null,
  residual: null,
  infeasibility: null,
  gap: null,
  distance: null,
  distanceLowerBound: null,
  multipliers: null,
};

const UNMEASURED =
  'Measuring x would have delayed the stop, so some figures are null, and x may not meet the constraints.';

const finite = (value: number | null) => (Number.isFinite(value) ? value : null);

/** Measures, at the point returned, all that a result says about it. */
export function measure(setting: Setting, run: Run, answer: Ending): Measures {
  const { x, outcome, minimumBound } = answer;
  if (!x) return NO_POINT;
  const { model, original } = setting;
  const away = original.anchor && distance(x, original.anchor, original.metric);
  const measures: Measures = {
    ...NO_POINT,
    x: withoutNegativeZeros(x),
    distance: finite(away),
    distanceLowerBound:
      away === null
        ? null
        : finite(Math.min(answer.distanceLowerBound ?? 0, outcome === 'optimal' ? away : Infinity)),
    multipliers: outcome === 'optimal' ? (answer.multipliers ?? null) : null,
  };
  const isComplete = run.windUp(() => {
    const at = answer.at ?? assess(model, x, null, run.evaluations);
    measures.objective = finite(at.objective + model.constant);
    measures.gap = finite(
      Math.max(0, minimumBound === undefined ? provenGap(at) : at.objective - minimumBound),
    );
    const violation = outcome === 'optimal' ? null : violationOf(at);
    measures.infeasibility = finite(violation?.absolute ?? largestViolation(at));
    if (violation && violation.relative > feasibilityAt(run.stop.tolerance))
      run.warnings.push(violationWarning(violation.worst!));
    measures.residual = finite(answer.residual ?? residualOf(setting, at));
    return true;
  });
  if (!isComplete) run.warnings.push(UNMEASURED);
  return measures;
}

function violationWarning({ source, row, amount }: NonNullable<Violation['worst']>): string {
  const where = row === null ? '' : `row ${source?.set.rowNames?.[row] ?? row} of `;
  return `x does not meet the constraints yet: it misses ${where}${source?.name ?? 'one'} by ${Number(amount.toPrecision(3))}.`;
}

/** ‖x − P(x − ∇f)‖ where P is direct and f smooth; else the same for the Lagrangian within the bounds. */
function residualOf({ model, problem, directProjection }: Setting, at: Assessment): number {
  const { weights, objective } = problem;
  const { x } = at.point;
  if (
    !directProjection ||
    !needsMultipliers(model) ||
    objective.absolutes.length + objective.priced.length + objective.penalties.length > 0
  )
    return at.cell.residual(x, weights);
  const moved = copyOf(at.point.gradient);
  [...model.rows, ...model.images].forEach(
    ({ A }, k) => at.duals && A.addTransposeTimes(at.duals.multipliers[k], moved, -1),
  );
  if (weights) divide(moved, weights, moved);
  combine(1, x, -1, moved, moved);
  directProjection(moved, moved);
  return distance(x, moved, weights);
}
