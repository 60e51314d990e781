// One pass of the polish: a minimiser to rounding, the set that it describes, and the projection onto that.
import type { Vec } from '../../../linalg/types.js';
import { distance, maxAbs, norm } from '../../../linalg/vector.js';
import { assess } from '../../model/assess.js';
import { buildModel, NO_OBJECTIVE, type Model } from '../../model/model.js';
import { ROUNDING } from '../../tolerances.js';
import { isMinimiserToo } from '../judge/as-low.js';
import { Judge } from '../judge/index.js';
import type { Form } from '../presolve/form.js';
import type { Minimum } from '../types.js';
import { polishMinimiser, type Minimiser } from '../polish/flat.js';
import { polish, type Polished } from '../polish/rounds.js';
import { scaledAt, type Scaled } from '../polish/scaled.js';
import { imageSizes, rowSizes, variableUnits } from '../polish/units.js';
import { halfSquaredDistance, weightsIn, type Nearest, type NearestRequest } from './request.js';
import { inUnits, THRESHOLDS } from './significance.js';
import { admit, solutionSet } from './solution-set.js';
import { deepestPoint } from './touch.js';

const MAX_REDUCTIONS = 3;
/** A set that is no deeper than this, in units, is taken to have no interior. */
const NO_DEPTH = 1e-14;
/** The residuals, in units, with which a minimiser describes the set, or at least leads to a better start. */
export const DESCRIBES = 1e-9;
export const LEADS = 1e-4;
/** What the error of a face's normal may leave of the projection's conditions. It is the root of rounding at worst. */
const FACE_ERROR = 1e-7;
/** Errors are shares of the units and of the first minimiser, so these must be within such factors of the answer's. */
const FAR = { point: 10, units: 100 };
/** An entry that is this share of its unit may be rounding. */
const VANISHED = 1e-10;

export class Pass {
  readonly first: Minimiser;
  private readonly scaled: Scaled;
  private readonly fallback: Vec;
  private readonly weights: Vec;

  constructor(
    private readonly form: Form,
    private readonly from: Vec,
    known: Vec[] | null,
    private readonly request: NearestRequest,
  ) {
    const { observer } = request;
    const [start, size] = [form.enter(from), this.sizeAt(from)];
    this.weights = weightsIn(form, request);
    this.fallback = this.weights.map((weight) => (weight > 0 ? size / Math.sqrt(weight) : Infinity));
    this.scaled = scaledAt(form.model, start, this.fallback);
    const multipliers = known && this.scaled.multipliersFor(known);
    this.first = polishMinimiser({
      ...this.scaled,
      start,
      multipliers,
      kind: 'refinement',
      counts: observer.counts,
    });
  }

  project(threshold: number): Polished {
    const { scaled, request } = this;
    let [point, set]: [Polished, Model] = [this.first, this.minimisers(scaled.model, this.first, threshold)];
    for (let reductions = 0; ; reductions++) {
      const projection = this.projectOnto(set, point.x);
      if (this.hasConverged(projection) || set.images.length === 0 || reductions === MAX_REDUCTIONS)
        return projection;
      const normals = projection.duals.multipliers.slice(set.rows.length);
      const deepest = deepestPoint(set, point.x, normals, scaled.units, request.observer.counts);
      const noise = Math.max(point.residual, deepest.residual, NO_DEPTH);
      if (!(deepest.residual <= DESCRIBES && deepest.depth <= 100 * noise)) return projection;
      [point, set] = [deepest, this.minimisers(set, deepest, THRESHOLDS[0])];
    }
  }

  private minimisers(model: Model, { x, duals, objectiveUnit }: Polished, threshold: number): Model {
    const { units } = this.scaled;
    const at = assess(model, x, duals, this.request.observer.counts);
    const row = [
      ...model.rows.map(({ A }) => rowSizes(A, units)),
      ...model.images.map((image) => imageSizes(image, units)),
    ];
    const { sets, faces } = solutionSet(at, inUnits({ variable: units, row }, threshold * objectiveUnit));
    return admit(buildModel(model.dimension, NO_OBJECTIVE, [...sets, ...faces]), at);
  }

  private projectOnto(set: Model, start: Vec): Polished {
    const { form, request } = this;
    const { anchor, metric, observer } = request;
    const onRound = (u: Vec, residual: number) => {
      const x = form.leave(u);
      observer.onIterate({
        x,
        objective: distance(x, anchor, metric) ** 2 / 2,
        phase: 'polish',
        residual: () => residual,
      });
    };
    const model = { ...set, losses: [halfSquaredDistance(form, request)] };
    return polish({
      model,
      start,
      kind: 'projection',
      units: this.scaled.units,
      counts: observer.counts,
      onRound,
    });
  }

  private hasConverged({ x: u, earlier, residual }: Polished): boolean {
    if (!earlier) return residual <= (this.request.tolerance / 10) ** 2;
    return residual <= FACE_ERROR && this.agree(u, earlier, 1 / 10);
  }

  /** Whether the set and the projection onto it are accurate enough. */
  settles(projection: Polished, isFromProjection: boolean): boolean {
    const { x: u } = projection;
    const { form, first, scaled } = this;
    if (this.isAnchor(u)) return true;
    const size = this.sizeAt(form.leave(u));
    const after = variableUnits(scaled.model, this.cleaned(u), this.fallback);
    const isFar =
      norm(form.leave(first.x), this.request.metric) > FAR.point * size ||
      after.some((unit, j) => Math.max(unit / scaled.units[j], scaled.units[j] / unit) > FAR.units);
    if (isFar && !this.isClose(u, first.x, 1 / 100)) return false;
    if (!(first.residual <= DESCRIBES && this.hasConverged(projection))) return false;
    if (this.overlooks(projection, size)) return false;
    // Where f is flat the error in x is the root of the residual, so a larger one takes two passes that agree.
    const isExact = Math.max(first.residual, projection.residual / 1e4) <= (this.request.tolerance / 10) ** 2;
    return isExact || (isFromProjection && this.agree(u, form.enter(this.from), 1 / 4));
  }

  /**
   * Whether the slope that is left could move x by more than the tolerance. In units it can look small, where a
   * variable counts for little beside the others. It is not put down to rounding if the unit is far too small.
   */
  private overlooks({ x: u, gradient, objectiveUnit }: Polished, size: number): boolean {
    const { anchor, tolerance } = this.request;
    const [target, allowed] = [this.form.enter(anchor), (tolerance / 8) * size];
    const moves = u.map((value, j) => {
      const [unit, root] = [this.scaled.units[j], Math.sqrt(this.weights[j])];
      const isStuck = root * unit < allowed && root * Math.abs(value - target[j]) > allowed;
      const rounding = isStuck ? 0 : (ROUNDING * objectiveUnit) / unit;
      return root > 0 ? Math.max(0, Math.abs(gradient[j]) - rounding) / root : 0;
    });
    return !(norm(moves) <= allowed);
  }

  /** Has the judge examine u with the first phase's multipliers, or else beside the minimum that it has accepted. */
  confirm(u: Vec, minimum: Minimum): Pick<Nearest, 'x' | 'minimum' | 'lowerBound'> | null {
    const { form, first, scaled, request } = this;
    const { posed, anchor, metric, tolerance, observer } = request;
    if (this.isAnchor(u)) u = form.enter(anchor);
    const lowerBound = distance(form.leave(u), anchor, metric);
    const cleaned = this.cleaned(u);
    const candidates = this.isClose(u, cleaned, 1 / 100) ? [cleaned, u] : [u, cleaned];
    for (const candidate of candidates) {
      const judge = new Judge(posed, form, { tolerance, observer });
      judge.hear({ kind: 'point', x: candidate, duals: scaled.dualsOf(first.duals) });
      const found = judge.conclude();
      if (found?.outcome === 'optimal' && this.agree(u, found.at.point.x, 1 / 10))
        return { x: found.x, minimum: found, lowerBound };
    }
    for (const candidate of candidates) {
      const x = form.leave(candidate).slice();
      if (isMinimiserToo(posed, minimum, minimum.form.enter(x), tolerance)) return { x, lowerBound };
    }
    return this.isClose(u, form.enter(minimum.x), 1 / 4) ? { x: minimum.x, lowerBound } : null;
  }

  /** Where all of a constraint's terms vanish, only exact zeros meet it. Nor does rounding make a unit. */
  cleaned(u: Vec): Vec {
    return u.map((value, j) => (Math.abs(value) <= VANISHED * this.scaled.units[j] ? 0 : value));
  }

  /** An anchor of 0 that is a minimiser itself leaves no size to measure errors by. */
  private isAnchor(u: Vec): boolean {
    const { anchor } = this.request;
    const own = (v: Vec) => this.form.enter(this.form.leave(v));
    return maxAbs(anchor) === 0 && this.unitsApart(own(u), this.form.enter(anchor)) <= VANISHED;
  }

  /** What the tolerance is a share of. */
  private sizeAt(x: Vec): number {
    const { anchor, metric } = this.request;
    return Math.max(norm(x, metric), distance(x, anchor, metric));
  }

  private isClose(u: Vec, other: Vec, share: number): boolean {
    const { metric, tolerance } = this.request;
    const x = this.form.leave(u);
    return distance(x, this.form.leave(other), metric) <= share * tolerance * this.sizeAt(x);
  }

  /** A centred date column can magnify what is rounding in the form beyond the tolerance in x. */
  private agree(u: Vec, other: Vec, share: number): boolean {
    return this.isClose(u, other, share) || this.unitsApart(u, other) <= VANISHED;
  }

  private unitsApart(u: Vec, other: Vec): number {
    return this.scaled.units.reduce((most, unit, j) => Math.max(most, Math.abs(u[j] - other[j]) / unit), 0);
  }
}
