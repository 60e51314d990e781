import type { Matrix, Vec } from '../../../linalg/types.js';
import { clamp, combine, norm } from '../../../linalg/vector.js';
import { copyOf } from '../../../linalg/workspace.js';
import { Accuracy, valueAtOrigin } from '../../model/accuracy.js';
import { assess, type Assessment } from '../../model/assess.js';
import type { Duals, Model } from '../../model/model.js';
import { Sizes } from '../../model/sizes.js';
import { violationOf } from '../../model/violation.js';
import {
  CANCELLED,
  EXCUSED_SHARE,
  feasibilityAt,
  PROMISED_TOLERANCE,
  ROUNDING,
  VANISHED_SHARE,
  ZERO,
} from '../../tolerances.js';
import type { Form } from '../presolve/form.js';
import type { Request } from '../types.js';
import { admissible } from './multipliers.js';
import { complementarity, remainingDescent } from './optimal.js';

const rounded = (value: number) => Number(value.toPrecision(2));

/** What a point and its multipliers show, measured afresh on the form and on the model as posed. */
export class Evidence {
  readonly at: Assessment;
  readonly posed: Assessment;
  readonly sizes: Sizes;
  /** Of the constraints, as a share of their own terms. */
  readonly violation: number;
  readonly missesLimit: boolean;
  /** How far f(x) may be from the minimum, either way, and how far it is allowed to be. */
  private error = Infinity;
  private allowed = 0;
  private imbalance = 0;
  private readonly hidesSlope: boolean = false;
  private readonly accuracy: Accuracy;
  private readonly cost: number;
  /** x is so large that a constraint's limit is lost in its rounding, which then excuses nothing. */
  private readonly losesLimit: boolean;

  constructor(
    model: Model,
    private readonly form: Form,
    proposed: Vec,
    duals: Duals | null,
    private readonly request: Request,
  ) {
    const { counts } = request.observer;
    const u = copyOf(proposed);
    clamp(u, form.model.lower, form.model.upper, u);
    this.at = assess(form.model, u, admissible(form.model, u, duals), counts);
    this.posed = form.model === model ? this.at : assess(model, form.leave(u), null, counts);
    this.sizes = new Sizes(this.at);
    this.accuracy = new Accuracy(model, request.tolerance);
    const own = violationOf(this.at, this.sizes, feasibilityAt(request.tolerance));
    const asPosed = this.posed === this.at ? own : violationOf(this.posed, this.sizesIn(form.basis));
    // Beside a date's huge terms any miss looks small, so the constraints have to hold in the basis too.
    // There x as it is rounded has to meet them as well, beside the variables' whole typical sizes.
    const inBasis = form.basis ? violationOf(this.inBasis(u), this.sizesIn(null)) : asPosed;
    const asRounded = form.basis
      ? violationOf(this.inBasis(form.enter(this.posed.point.x)), this.sizesIn(null, 1 / VANISHED_SHARE))
      : asPosed;
    this.violation = Math.max(asPosed.relative, inBasis.relative, asRounded.relative);
    this.cost = own.cost;
    this.missesLimit = inBasis.ofLimit > feasibilityAt(request.tolerance);
    this.losesLimit = inBasis.ofLimit > EXCUSED_SHARE;
    if (!Number.isFinite(this.posed.objective + this.at.objective)) return;
    // Rounding takes a pass over the data to measure, so it waits until it may matter.
    this.hidesSlope = (model.linear !== null || this.at.duals !== null) && this.isDrowned();
    this.weigh(this.allowedWith(0));
    // Squares of variables that rows tie to the data are 0 at the origin, which then gives no scale.
    const { accuracy } = this;
    if (this.error > this.allowed && accuracy.scale === 0 && accuracy.infimum > -Infinity && this.at.duals) {
      accuracy.scale = this.sizes.leastCurved;
      this.weigh(this.allowedWith(0));
    }
    if (this.error > this.allowed && !this.hidesSlope && !this.losesLimit)
      this.weigh(this.allowedWith(this.rounding));
  }

  /** By what factor the point misses the tolerance; at most 1 for a minimiser. */
  get shortfall(): number {
    const { error, allowed, imbalance, violation, request } = this;
    if (!(error < Infinity)) return Infinity;
    const balance = imbalance / Math.max(request.tolerance, CANCELLED);
    return Math.max(violation / feasibilityAt(request.tolerance), error > 0 ? error / allowed : 0, balance);
  }

  /** How far the posed objective is above the form's. */
  get lifting(): number {
    const { posed, at } = this;
    return posed.objective - at.objective + (posed.model.constant - at.model.constant);
  }

  get restsOnRounding(): boolean {
    return this.error > this.allowedWith(0);
  }

  /** Whether the minimum is 0, which has no relative accuracy, as nearly as the problem's scale can tell. */
  showsZero(): boolean {
    const { posed, accuracy, request } = this;
    if (!Number.isFinite(posed.objective) || this.losesLimit) return false;
    const scale = accuracy.scale < Infinity ? accuracy.scale : 0;
    // The terms grow with x, so where the origin gives a scale they count for little more than that.
    const atOrigin = 100 * scale || Math.abs(valueAtOrigin(posed.model)) / ZERO.ofTerms;
    const terms = Math.min(this.terms, atOrigin || Infinity);
    const zero = request.tolerance * Math.max(ZERO.ofTerms * terms, ZERO.slow * scale);
    if (Math.min(Math.abs(posed.objective), Math.abs(posed.objective + posed.model.constant)) > zero)
      return false;
    this.weigh(zero);
    return this.shortfall <= 1;
  }

  /** Why the point is not shown to be a minimiser. */
  get reason(): string {
    const { error, allowed, imbalance, violation, posed, request } = this;
    if (!Number.isFinite(posed.objective)) return "the best point lies outside the objective's domain";
    if (violation > feasibilityAt(request.tolerance))
      return `a constraint is missed by ${rounded(violation)} of its own size`;
    if (this.hidesSlope) return "x or its multipliers are so large that rounding hides the objective's slope";
    if (!(error <= allowed)) return `the objective may be ${rounded(error)} from the minimum`;
    return `the multipliers balance the gradient only to ${rounded(imbalance)} of its size`;
  }

  /** A point of the form, on the model as it was before any lifting. */
  private inBasis(u: Vec): Assessment {
    const { model, unlifted = model } = this.form;
    return assess(unlifted, u.subarray(0, unlifted.dimension), null, this.request.observer.counts);
  }

  /** The form's typical sizes for the variables that were posed, or for their images under `basis`. */
  private sizesIn(basis: Matrix | null, factor = 1): Pick<Sizes, 'typical'> {
    const { sizes } = this;
    const n = this.posed.model.dimension;
    return {
      get typical() {
        const typical = copyOf(sizes.typical.subarray(0, n));
        basis?.absTimes(sizes.typical, typical);
        combine(factor, typical, 0, typical, typical);
        return typical;
      },
    };
  }

  /** The objective here or at the origin, whichever is larger. */
  private get size(): number {
    const { scale } = this.accuracy;
    return Math.max(Math.abs(this.posed.objective), scale < Infinity ? scale : 0);
  }

  /** The error that rounding in f explains. A huge x could make that any size, so it has a limit. */
  private get rounding(): number {
    const { sizes, posed, form } = this;
    // Back in the posed variables, an intercept is far larger than in the basis, and so is its rounding.
    const shifted = form.basis ? 2 * Math.abs(posed.objective - this.inBasis(this.at.point.x).objective) : 0;
    const limit = Math.max(
      PROMISED_TOLERANCE * this.size,
      CANCELLED * (posed.model.linear ? sizes.linear : 0),
    );
    return Math.min(4 * Number.EPSILON * sizes.magnitude + shifted, limit);
  }

  /** Far along a ray, or beside huge multipliers, rounding drowns the slope. Only a minimum of 0 excuses so much of it. */
  private isDrowned(): boolean {
    const { at, posed, sizes, request } = this;
    const rounding = (Number.EPSILON * sizes.magnitude) / Math.max(request.tolerance, PROMISED_TOLERANCE);
    if (rounding > Math.abs(posed.objective) && rounding > ZERO.ofTerms * this.terms) return true;
    // Rounding x by ε moves a curved term's slopes by ε·H·x.
    const isCurved = at.model.losses.length + at.model.quadratics.length > 0;
    const blur = isCurved ? (ROUNDING * norm(at.point.x, sizes.curvature) ** 2) / ZERO.ofTerms : 0;
    if (blur <= Math.abs(posed.objective)) return false;
    const values = posed.point.losses.reduce((sum, value) => sum + Math.abs(value), 0);
    return blur > (posed.model.linear ? sizes.linear : this.accuracy.scale || sizes.leastCurved || values);
  }

  /** What cancels at a minimum of 0. A quadratic's terms can be huge along a ray, so a linear term stands alone. */
  private get terms(): number {
    return this.posed.model.linear ? this.sizes.linear : this.sizes.objective;
  }

  private allowedWith(rounding: number): number {
    const allowed = this.accuracy.allowedError(this.posed.objective, this.posed.point, 0);
    return Math.max(allowed, rounding, this.request.negligible ?? 0);
  }

  /** Above the minimum by weak duality or the terms' own lower bounds; below it by what the violations are worth. */
  private weigh(allowed: number): void {
    const { at, posed, sizes, accuracy, cost } = this;
    const aboveInfimum = posed.objective - accuracy.infimum;
    this.allowed = allowed;
    if (aboveInfimum <= allowed || this.hidesSlope) {
      [this.error, this.imbalance] = [aboveInfimum <= allowed ? aboveInfimum : Infinity, 0];
      return;
    }
    const { lifting } = this;
    const slack = complementarity(at) + lifting;
    const { decrease, unexcused, imbalance } = remainingDescent(at, sizes, allowed / 2, this.form.leastSine);
    const isExcused = unexcused <= EXCUSED_SHARE * this.size + 100 * allowed;
    this.error = Math.max(slack + (isExcused ? decrease : unexcused), cost - lifting);
    this.imbalance = imbalance;
  }
}
