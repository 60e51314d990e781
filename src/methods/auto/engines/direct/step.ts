import type { Vec } from '../../../../linalg/types.js';
import { divide, scale } from '../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import { kinkValue, priceOf, type Duals } from '../../../model/model.js';
import { JointStep, zeroDuals } from '../../../model/proximal.js';
import { Point, Smooth } from '../../../model/smooth.js';
import type { Task } from '../types.js';
import { chainStep } from './chain.js';
import type { Shape } from './shape.js';

/** Minimises everything but a shape's cuts, exactly, with the quadratic centred wherever it is asked to be. */
export class Step {
  readonly x: Vec;
  readonly duals: Duals;
  /** Where the smooth parts are least. */
  readonly center: Vec;
  private readonly smooth: Smooth;
  private readonly point: Point;
  private readonly joint: JointStep;
  private readonly chainSteps: ((center: Vec, x: Vec) => void)[];

  constructor(
    readonly task: Task,
    readonly shape: Shape,
  ) {
    const { model, observer } = task;
    this.smooth = new Smooth(model, observer.counts);
    this.point = new Point(model);
    this.x = this.point.x;
    this.smooth.evaluate(this.point);
    this.center = vector(model.dimension);
    divide(this.point.gradient, shape.stiffness, this.center);
    scale(-1, this.center);
    this.duals = zeroDuals(model);
    this.joint = new JointStep(model, this.duals, shape.parts);
    this.chainSteps = shape.chains.map((chain) =>
      chainStep(chain, shape.stiffness, this.duals.multipliers[model.rows.indexOf(chain.rows)]),
    );
  }

  /** `center` may be x itself. */
  take(center: Vec): void {
    const { x } = this;
    this.task.observer.counts.projection++;
    if (center !== x) x.set(center);
    for (const step of this.chainSteps) step(center, x);
    this.joint.apply(this.shape.stiffness, x);
  }

  /** Traces x, and returns its objective. */
  report(residual: number): number {
    const { model, observer } = this.task;
    const { x, point } = this;
    this.smooth.evaluate(point);
    let objective = point.value + kinkValue(model.kinks, x) + this.joint.penaltyValue();
    for (const rows of model.rows.filter(({ price }) => price)) {
      withWorkspace(() => {
        const z = vector(rows.A.rows);
        rows.A.times(x, z);
        objective += priceOf(rows, z);
      });
    }
    observer.onIterate({ x, objective, phase: 'direct', residual: () => residual });
    return objective;
  }

  propose(): boolean {
    return this.task.propose({ kind: 'point', x: this.x, duals: this.duals });
  }
}
