import type { Loss } from '../../../../catalog/types.js';
import type { Matrix, RowLoss, Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';
import type { LossPart } from '../../../../problem/types.js';
import { secondOrderOf, type SecondOrder } from '../../../model/differences.js';
import type { Model } from '../../../model/model.js';

/** The first floor, as a share of the size that the loss expects of z. */
const FIRST_FLOOR = 1e-2;

/**
 * A loss that is steep at 0, continued below a floor by its quadratic model there. Newton's method creeps
 * along a barrier; this has none. A minimiser that stays above the floor minimises the true loss too.
 */
class Softened implements Loss, RowLoss {
  readonly rowwise = this;
  readonly infimum?: number;
  readonly recession: Loss['recession'];
  private readonly edge: Vec;
  private readonly floor: Vec;
  private readonly floorCurvature: Vec;
  private readonly raised: Vec;
  private readonly secondOrder: SecondOrder;

  constructor(
    private readonly A: Matrix,
    private readonly loss: Loss,
  ) {
    const { steep, scale, edge = vector(A.rows) } = loss.domain!;
    this.edge = edge;
    [this.floor, this.floorCurvature, this.raised] = [vector(A.rows), vector(A.rows), vector(A.rows)];
    steep.forEach(
      (isSteep, i) => (this.floor[i] = isSteep ? edge[i] + FIRST_FLOOR * (scale?.[i] ?? 1) : -Infinity),
    );
    this.infimum = loss.infimum;
    this.recession = loss.recession?.bind(loss);
    this.secondOrder = secondOrderOf(loss, A.rows);
    this.curvature(edge, this.floorCurvature);
  }

  evaluate(z: Vec, slope: Vec): number {
    return this.evaluateRows(z, slope, 0, z.length);
  }

  evaluateRows(z: Vec, slope: Vec, from: number, to: number): number {
    const { floor, floorCurvature, raised } = this;
    for (let i = from; i < to; i++) raised[i] = Math.max(z[i], floor[i]);
    let value = this.loss.rowwise!.evaluateRows(raised, slope, from, to);
    for (let i = from; i < to; i++) {
      const below = z[i] - raised[i];
      if (below === 0) continue;
      value += below * (slope[i] + (floorCurvature[i] * below) / 2);
      slope[i] += floorCurvature[i] * below;
    }
    return value;
  }

  curvature(z: Vec, diagonal: Vec): void {
    for (let i = 0; i < z.length; i++) this.raised[i] = Math.max(z[i], this.floor[i]);
    this.secondOrder.curvature(this.raised, diagonal);
  }

  /** Lowers the floor of each row that x has passed. Returns whether there was one. */
  lowerFloor(x: Vec): boolean {
    const { edge, floor, raised: z } = this;
    this.A.times(x, z);
    if (z.every((value, i) => value >= floor[i])) return false;
    z.forEach((value, i) => {
      if (value < floor[i])
        floor[i] = edge[i] + (value > edge[i] ? (value - edge[i]) / 30 : (floor[i] - edge[i]) / 100);
    });
    this.curvature(edge, this.floorCurvature);
    return true;
  }
}

export const hasBarrier = ({ A, loss }: LossPart): boolean =>
  Boolean(loss.domain && loss.rowwise && (!A.selection || loss.domain.edge));

/** The model with its barriers softened, and a function that lowers the floors that a point has passed. */
export function soften(model: Model): { model: Model; lowerFloors(x: Vec): boolean } {
  if (!model.losses.some(hasBarrier)) return { model, lowerFloors: () => false };
  const losses = model.losses.map((part) =>
    hasBarrier(part) ? { ...part, loss: new Softened(part.A, part.loss) } : part,
  );
  return {
    model: { ...model, losses },
    lowerFloors: (x) =>
      losses.filter(({ loss }) => loss instanceof Softened && loss.lowerFloor(x)).length > 0,
  };
}
