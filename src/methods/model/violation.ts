import { isWithin } from '../../linalg/separable.js';
import type { Matrix, Vec } from '../../linalg/types.js';
import { distance, maxAbs, multiply } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import { once } from '../../once.js';
import type { Constraint } from '../../problem/types.js';
import { CUT_SLACK, ROUNDING, TINY_LIMIT_SHARE, VANISHED_SHARE } from '../tolerances.js';
import { assess, type Assessment } from './assess.js';
import { groupsOf } from './groups.js';
import { buildModel, type Cap, type Image, type Rows } from './model.js';
import { Sizes } from './sizes.js';

/** How far a point is from meeting the constraints. */
export interface Violation {
  /** The largest violation, in its constraint's own units. */
  absolute: number;
  /** The largest as a share of its constraint's own terms, and where that one is. */
  relative: number;
  worst: { source: Constraint | null; row: number | null; amount: number } | null;
  /** The largest as a share of its limit, where that is not 0. A row's tiny limit borrows from the model's largest. */
  ofLimit: number;
  /** Σ|multiplier|·violation: about how far the violations can put f below the minimum. */
  cost: number;
}

/** A row that is missed by less than `negligible` of its own terms spares the search for typical sizes. */
export function violationOf(
  at: Assessment,
  sizes: Pick<Sizes, 'typical'> = new Sizes(at),
  negligible = ROUNDING,
): Violation {
  return measureWith(new Gauge(at, () => sizes.typical, negligible), at);
}

/** `absolute` alone, which spares the search for typical sizes. */
export function largestViolation(at: Assessment): number {
  return measureWith(new Gauge(at, () => at.point.x), at).absolute;
}

function measureWith(gauge: Gauge, { model, products, duals }: Assessment): Violation {
  model.rows.forEach((rows, k) => rows.price || gauge.addRows(rows, products[k], duals?.multipliers[k]));
  model.images.forEach((image, i) => {
    const k = model.rows.length + i;
    gauge.addImage(image, products[k], duals?.multipliers[k]);
  });
  for (const cap of model.caps) gauge.addCap(cap);
  return gauge.total;
}

/** The largest finite limit or bound, but no more than x reaches: 1e20 often stands for no limit at all. */
function scaleOfLimits({ model, point }: Assessment): number {
  let largest = 0;
  for (const limits of [model, ...model.rows].flatMap(({ lower, upper }) => [lower, upper])) {
    for (let i = 0; i < limits.length; i++)
      if (Math.abs(limits[i]) < Infinity) largest = Math.max(largest, Math.abs(limits[i]));
  }
  return Math.min(largest, maxAbs(point.x));
}

class Gauge {
  readonly total: Violation = { absolute: 0, relative: 0, worst: null, ofLimit: 0, cost: 0 };
  private readonly limitScale = once(() => scaleOfLimits(this.at));
  private squares: { own: Vec; typical?: Vec } | null = null;

  constructor(
    private readonly at: Assessment,
    private readonly typical: () => Vec,
    private readonly negligible = ROUNDING,
  ) {}

  addRows({ A, lower, upper, source }: Rows, z: Vec, y?: Vec): void {
    if (isWithin(z, lower, upper)) return;
    const terms = this.termsOf(A, this.negligible);
    for (let i = 0; i < z.length; i++) {
      if (z[i] >= lower[i] && z[i] <= upper[i]) continue;
      const limit = z[i] < lower[i] ? lower[i] : upper[i];
      const amount = Math.abs(z[i] - limit);
      if (y) this.total.cost += Math.abs(y[i]) * amount;
      if (limit !== 0) this.noteBeside(Math.abs(limit) + TINY_LIMIT_SHARE * this.limitScale(), amount);
      this.note(source, i, amount, terms(i, i + 1, amount));
    }
  }

  addImage({ A, body, source }: Image, z: Vec, y?: Vec): void {
    const nearest = vector(z.length);
    body.project(z, nearest);
    if (distance(z, nearest) === 0) return;
    const terms = this.termsOf(A);
    const cutTerms = this.cutTermsOf(A, z, nearest);
    const groups = groupsOf(body.conic?.cone, z.length);
    for (let g = 0, from = 0; g < groups.length; from += groups[g++]) {
      let [squares, pull, limitSquares] = [0, 0, 0];
      for (let i = from; i < from + groups[g]; i++) {
        squares += (z[i] - nearest[i]) ** 2;
        limitSquares += (body.conic?.apex[i] ?? nearest[i]) ** 2;
        if (y) pull += y[i] * (z[i] - nearest[i]);
      }
      if (squares === 0) continue;
      const amount = Math.sqrt(squares);
      this.total.cost += Math.abs(pull);
      if (limitSquares > 0) this.noteBeside(Math.sqrt(limitSquares), amount);
      const size = terms(from, from + groups[g], amount) + Math.sqrt(limitSquares);
      const cut =
        amount > ROUNDING * size && body.conic ? cutTerms(from, from + groups[g]) / amount : Infinity;
      this.note(source, groups.length > 1 ? from : null, amount, Math.min(size, CUT_SLACK * cut));
    }
  }

  /** The size of a cap's terms is that of their values and products, and what typical variables would add. */
  addCap({ objective, limit, source }: Cap): void {
    const { model, point, smooth } = this.at;
    const terms = buildModel(model.dimension, objective, []);
    const at = assess(terms, point.x, null, smooth.counts);
    const amount = at.objective + objective.constant - limit;
    if (amount <= 0) return;
    const atOrigin = assess(terms, vector(model.dimension), null, smooth.counts).objective;
    const data = Math.abs(limit) + (Number.isFinite(atOrigin) ? Math.abs(atOrigin) : 0);
    if (limit !== 0) this.noteBeside(data, amount);
    const typical = this.typical();
    const moved = point.x.map((value, j) => value + VANISHED_SHARE * typical[j] * Math.cos(j * j));
    const change = Math.abs(assess(terms, moved, null, smooth.counts).objective - at.objective);
    const size = Math.abs(limit) + Math.abs(objective.constant) + new Sizes(at).magnitude;
    this.note(source, null, amount, size + (change < Infinity ? change : 0));
  }

  private noteBeside(limit: number, amount: number): void {
    this.total.ofLimit = Math.max(this.total.ofLimit, amount / limit);
  }

  private note(source: Constraint | null, row: number | null, amount: number, size: number): void {
    const { total } = this;
    const relative = amount < Infinity ? amount / (size + amount) : 1;
    if (!(amount <= total.absolute)) total.absolute = amount;
    if (relative <= total.relative) return;
    total.relative = relative;
    total.worst = { source, row, amount };
  }

  /**
   * The terms of the one inequality n·A·x <= n·nearest that a range of z breaks, where n = z − nearest.
   * In a thin cone they are far smaller than those of its rows, which cancel.
   */
  private cutTermsOf(A: Matrix, z: Vec, nearest: Vec): (from: number, to: number) => number {
    const sparse = once(() => ({ ...A.toSparse(), cut: vector(A.cols), typical: this.typical() }));
    const { x } = this.at.point;
    return (from, to) => {
      const { indptr, indices, values, cut, typical } = sparse();
      let [limit, squares] = [0, 0];
      for (let i = from; i < to; i++) {
        const normal = z[i] - nearest[i];
        limit += normal * nearest[i];
        for (let p = indptr[i]; p < indptr[i + 1]; p++) cut[indices[p]] += normal * values[p];
      }
      for (let p = indptr[from]; p < indptr[to]; p++) {
        const j = indices[p];
        squares += (cut[j] * (Math.abs(x[j]) + VANISHED_SHARE * typical[j])) ** 2;
        cut[j] = 0;
      }
      return Math.sqrt(squares) + Math.abs(limit);
    };
  }

  /** The length of the products aᵢⱼ·xⱼ in a range of rows. Typical ones count too, unless `amount` is negligible. */
  private termsOf(A: Matrix, negligible = ROUNDING): (from: number, to: number, amount: number) => number {
    const squared = (v: Vec) => {
      const out = vector(v.length);
      multiply(v, v, out);
      return out;
    };
    const perRow = (weights: Vec) => {
      const out = vector(A.rows);
      A.rowSquares(weights, out);
      return out;
    };
    const length = (squares: Vec, from: number, to: number) => {
      let sum = 0;
      for (let i = from; i < to; i++) sum += squares[i];
      return Math.sqrt(sum);
    };
    let own: Vec | undefined, typical: Vec | undefined;
    return (from, to, amount) => {
      const squares = (this.squares ??= { own: squared(this.at.point.x) });
      const size = length((own ??= perRow(squares.own)), from, to);
      if (amount <= negligible * size) return size;
      typical ??= perRow((squares.typical ??= squared(this.typical())));
      return size + VANISHED_SHARE * length(typical, from, to);
    };
  }
}
