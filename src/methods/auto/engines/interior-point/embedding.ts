import { axpy, dot, multiply, scale } from '../../../../linalg/vector.js';
import type { ConeScaling } from './cones/scaling.js';
import type { Aim, Direction, DirectionFinder } from './direction.js';
import type { AllPairs } from './sides.js';

/**
 * The homogeneous embedding: all limits and costs are multiplied by τ >= 0, and a κ >= 0 complementary to τ
 * takes up the duality gap. It has a solution even where the program has none, and then τ → 0 and x or y is
 * a certificate.
 *
 * The iterate is kept divided by τ, so that it is a point of the program itself. In those terms a step of the
 * embedding is a plain step plus Δτ times one more, which removes the residuals and twice the products.
 */
export class Embedding {
  /** What the iterate has been divided by. */
  tau = 1;
  /** Where τ and κ are among the pairs. */
  private readonly at: number;
  private products = 0;
  private pivot = 1;

  constructor(
    private readonly pairs: AllPairs,
    private readonly finder: DirectionFinder,
    /** The step for Δτ = 1. */
    private readonly unit: Direction,
  ) {
    this.at = pairs.sides.slack.length;
  }

  begin(mu: number): void {
    this.pairs.slack[this.at] = 1;
    this.pairs.multiplier[this.at] = mu;
  }

  /** Call after each factorisation. Overwrites `wanted`. */
  linearise(scaling: ConeScaling | undefined, wanted: Aim, accuracy: number): void {
    const { pairs, unit, at } = this;
    multiply(pairs.sides.slack, pairs.sides.multiplier, wanted.sides);
    scale(-2, wanted.sides);
    scaling?.aimAtShare(pairs.cones, -2, wanted.cones);
    this.finder.find(wanted, 1, accuracy, unit);
    const kappa = pairs.multiplier[at];
    this.products = dot(pairs.slack, pairs.multiplier);
    this.pivot = Math.max(kappa, 2 * kappa - this.products - this.gapChange(unit));
    axpy(1, pairs.slack, unit.slack);
    axpy(1, pairs.multiplier, unit.multiplier);
    unit.multiplier[at] = -kappa;
  }

  /** Adds to a plain step the Δτ for which the gap's equation is repaired as much as the others. */
  complete(wanted: Aim, repair: number, out: Direction): void {
    const { unit, at } = this;
    const change = (repair * this.products + wanted.scalars[at] + this.gapChange(out)) / this.pivot;
    out.multiplier[at] = wanted.scalars[at];
    axpy(change, unit.slack, out.slack);
    axpy(change, unit.multiplier, out.multiplier);
    axpy(change, unit.step.all, out.step.all);
  }

  /** Call once the pairs have moved. Returns the factor for the steps of x and y. */
  normalise(): number {
    const { slack, multiplier } = this.pairs;
    const tau = slack[this.at];
    this.tau *= tau;
    scale(1 / tau, slack);
    scale(1 / tau, multiplier);
    return 1 / tau;
  }

  /** Along a plain step, whose Δτ and Δκ are set to 0. */
  private gapChange(direction: Direction): number {
    const { slack, multiplier } = this.pairs;
    direction.slack[this.at] = direction.multiplier[this.at] = 0;
    return (
      dot(slack, direction.multiplier) +
      dot(multiplier, direction.slack) +
      this.finder.timesResiduals(direction)
    );
  }
}
