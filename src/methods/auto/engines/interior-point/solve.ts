// A primal-dual interior-point method for convex quadratic programs over cones.
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import { combine } from '../../../../linalg/vector.js';
import { withWorkspace } from '../../../../linalg/workspace.js';
import { FarLimits } from './far-limits.js';
import { emptyFinding, type Finding } from './finding.js';
import type { Point } from './point.js';
import { Program, type QuadraticProgram } from './program.js';
import { FAR } from './progress.js';
import { Search, type Ending } from './search.js';
import { unitsOf, type UnitChoices } from './units.js';

/** Their findings live until they return, and may be overwritten. */
export interface InteriorPointOptions {
  tolerance: number;
  /** Some cones stand for terms or sets of the problem that was posed. */
  isLifted?: boolean;
  onIterate(finding: Finding): void;
  /**
   * True ends the solve. The error is the worst of the residuals and the gap, each relative to its own terms.
   * A sharp point has settled on its cones. Without cones it is polished: active variables lie exactly on their bounds and inactive rows have multipliers of 0.
   */
  propose(finding: Finding, quality: { error: number; isSharp: boolean }): boolean;
}

interface Attempt {
  scaling: UnitChoices['scaling'];
  isEmbedded: boolean;
}

interface Reading extends Attempt, UnitChoices {
  setsFarLimitsAside: boolean;
}

/**
 * Limits of 1 beside 1e15 may be real limits beside stand-ins for infinity, or rounding noise beside real
 * limits. These readings are tried in turn, for as long as limits that were set aside may matter.
 */
const LIMIT_READINGS = [
  { trustsLargest: false, setsFarLimitsAside: true },
  { trustsLargest: true, setsFarLimitsAside: true },
  { trustsLargest: true, setsFarLimitsAside: false },
];

/** The best finding of each kind that was not good enough, with its error. */
type Reserves = Partial<Record<Finding['kind'], { finding: Finding; error: number }>>;

/** The embedding takes one more solve for each step, and one step length for both sides, so it goes second. */
export function solveProgram(qp: QuadraticProgram, options: InteriorPointOptions): void {
  const reserves: Reserves = {};
  for (const scaling of ['geometric', 'equilibrated'] as const) {
    for (const isEmbedded of [false, true]) {
      const { status, error } = attempt({ scaling, isEmbedded }, qp, options, reserves);
      if (status === 'accepted') return;
      // A close point that is refused was measured in the wrong units.
      if (error <= options.tolerance) break;
    }
  }
  const { point, farkas, ray } = reserves;
  for (const last of [farkas, ray, point && point.error > FAR ? point : null])
    if (last && withWorkspace(() => options.propose(last.finding, { error: last.error, isSharp: false })))
      return;
}

function attempt(
  how: Attempt,
  qp: QuadraticProgram,
  options: InteriorPointOptions,
  reserves: Reserves,
): Ending {
  for (let k = 0; ; k++) {
    const ending = withWorkspace(() => solveUnder({ ...how, ...LIMIT_READINGS[k] }, qp, options, reserves));
    if (ending.status !== 'far') return ending;
  }
}

function solveUnder(
  reading: Reading,
  qp: QuadraticProgram,
  { tolerance, isLifted, onIterate, propose }: InteriorPointOptions,
  reserves: Reserves,
): Ending {
  const program = new Program(qp);
  const units = unitsOf(program, reading);
  checkInterrupt();
  const farLimits = new FarLimits();
  if (reading.setsFarLimitsAside) farLimits.removeFrom(program, units);
  if (!reading.trustsLargest && farLimits.seemReal(units)) return { status: 'far', error: Infinity };
  return new Search({
    program,
    units,
    farLimits,
    tolerance,
    isLifted,
    isEmbedded: reading.isEmbedded,
    report: (point) => withWorkspace(() => onIterate(findingOf(program, 'point', point))),
    propose: (kind, point, isSharp) =>
      withWorkspace(() => propose(findingOf(program, kind, point), { error: point.error, isSharp })),
    reserve(kind, point, error) {
      if (error < (reserves[kind]?.error ?? Infinity))
        reserves[kind] = { finding: lasting(findingOf(program, kind, point)), error };
    },
  }).run();
}

function lasting({ kind, x, rows, cones }: Finding): Finding {
  return { kind, x: x.slice(), rows: rows.map((y) => y.slice()), cones: cones.map((y) => y.slice()) };
}

function findingOf(
  { qp, hasObjective, cones: layout }: Program,
  kind: Finding['kind'],
  point: Point,
): Finding {
  const finding = emptyFinding(qp, kind);
  finding.x.set(point.v.variables);
  if (kind === 'point' && !hasObjective) return finding;
  finding.rows.forEach((y, block) => y.set(point.y.blocks[block]));
  finding.cones.forEach((y, part) => {
    const start = layout!.starts[part];
    combine(-1, point.cones!.pairs.multiplier.subarray(start, start + y.length), 0, y, y);
  });
  return finding;
}
