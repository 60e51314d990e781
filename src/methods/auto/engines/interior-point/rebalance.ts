import { addProduct, axpy } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import { aimFor, DirectionFinder, type Direction } from './direction.js';
import type { NewtonSystem } from './newton-system.js';
import { Point } from './point.js';
import type { Program } from './program.js';
import { pairsFor, type AllPairs, type Sides } from './sides.js';
import type { Units } from './units.js';

/** Of the residual that is to be removed. */
const ACCURACY = 1e-3;

/**
 * The Schur complement's condition grows as 1/μ², so the last steps leave a residual in the gradient. This
 * removes it by a step in the multipliers alone, taken as if every slack were large: the condition is then
 * 1/μ, and a matrix Z becomes (I + V)·Z·(I + V), which is semidefinite, to first order in V.
 */
export class Rebalance {
  private readonly point: Point;
  private readonly pairs: AllPairs;
  private readonly finder: DirectionFinder;
  private readonly direction: Direction;

  constructor(
    private readonly program: Program,
    private readonly units: Units,
    private readonly system: NewtonSystem,
    private readonly sides: Sides,
  ) {
    const newPairs = () => pairsFor(sides, false, program.cones!.size);
    this.point = new Point(program, units);
    this.pairs = newPairs();
    this.finder = new DirectionFinder(program, system, sides, this.pairs.sides);
    this.direction = { ...newPairs(), step: system.newStep(), primalLength: 0, dualLength: 0 };
  }

  /** For an assessed iterate and its pairs. Overwrites the system's factor. */
  from(iterate: Point, given: AllPairs): Point | null {
    const { program, units, system, sides, point, pairs, finder, direction } = this;
    for (const part of ['sides', 'cones'] as const) {
      pairs[part].slack.set(given[part].slack);
      pairs[part].multiplier.set(given[part].multiplier);
    }
    const level = iterate.primalLevel;
    pairs.sides.slack.forEach(
      (_, p) => (pairs.slack[p] += level * units.primal[sides.entry[p % sides.count]]),
    );
    addProduct(level, program.cones!.centre, units.cones.primal, pairs.cones.slack, pairs.cones.slack);
    finder.linearise(iterate);
    finder.ignorePrimalResiduals();
    if (!system.cones!.scaling.scale(pairs.cones, system.coneScales)) return null;
    system.cones!.setResidual(null);
    system.factor();
    finder.find(aimFor(pairs), 1, ACCURACY * iterate.dualError, direction);

    point.copy(iterate);
    const change = vector(program.limitedCount);
    sides.signed.addTransposeTimes(direction.multiplier, change);
    axpy(1, change.subarray(0, program.dimension), point.y.variables);
    axpy(1, direction.step.rows, point.y.rows);
    axpy(1, direction.cones.multiplier, point.cones!.pairs.multiplier);
    point.assess(false);
    return point;
  }
}
