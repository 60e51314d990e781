// The mathematics that a catalog entry hands to the methods. Methods read these traits, never a name.
import type { Matrix, RowLoss, Vec } from '../linalg/types.js';
import type { HasForm } from './forms/writer.js';

/** lower <= v <= upper, entry by entry; an absent side is infinite. */
export interface Interval {
  lower: Vec;
  upper: Vec;
}

/** lower <= A·x <= upper */
export interface LinearRows extends Interval {
  A: Matrix;
}

/** Σ priceᵢ·(distance of (A·x)ᵢ from its interval). An infinite price, or null, makes a constraint. */
export interface PricedRows extends LinearRows {
  price: Vec | null;
}

/** A convex, differentiable function g of z = A·x. Only `evaluate` is required. */
export interface Loss extends HasForm {
  /** Returns g(z), Infinity outside the domain and never NaN, and writes ∇g(z) to `slope`. */
  evaluate(z: Vec, slope: Vec): number;
  /** Present when g is a sum over rows. */
  readonly rowwise?: RowLoss;
  /**
   * Writes a finite diagonal >= 0: the Hessian at z or, beside `hessianTimes`, a diagonal matrix close to
   * it (equal up to low rank, or a bound from above). Without it, curvature comes from differences.
   */
  curvature?(z: Vec, diagonal: Vec): void;
  /** out = ∇²g·v at the z last given to `curvature`. Present only when the Hessian is not diagonal. */
  hessianTimes?(v: Vec, out: Vec): void;
  /** out = ∇²g(z)⁻¹·v, where that has a closed form which costs about as much as `evaluate`. */
  solveHessian?(z: Vec, v: Vec, out: Vec): void;
  /** The Hessian is diagonal and the same everywhere. */
  readonly isQuadratic?: boolean;
  /** A Lipschitz constant of ∇g. */
  readonly lipschitz?: number;
  /** inf g, where it is finite. */
  readonly infimum?: number;
  /** Present when g is least at z = center and has no curvature there. Rows of weight 0 do not count. */
  readonly flatMinimum?: { center: Vec; weights: Vec | null };
  /**
   * Present when g needs z >= 0. steep[i] is 1 where the slope is unbounded as zᵢ → 0; `evaluate` returns
   * Infinity below 0 on those rows. The other rows extend smoothly, and the methods constrain them.
   * `scale` is the size to expect of z on the steep rows. With an `edge`, all this holds of z − edge.
   */
  readonly domain?: { steep: Uint8Array; scale?: Vec; edge?: Vec };
  /** lim g(z + t·direction)/t as t → ∞, possibly Infinity. Without it no ray is called unbounded. */
  recession?(direction: Vec): number;
  /**
   * The points with the same gradient as z, on which g is affine: every minimiser's z lies there.
   * zᵢ is known to within slack[i], and a row that close to a flat stretch counts as on it.
   * The set always contains z. A null `map` is the identity; else the interval bounds map·z.
   */
  solutionSet?(z: Vec, slack: Vec): Interval & { map: Matrix | null };
}

/** A closed convex function h of z = A·x that need not be differentiable, known by its proximal step. */
export interface Penalty extends HasForm {
  /** h(z): Infinity outside the domain, and never NaN. */
  value(z: Vec): number;
  /** out = argmin over u of step·h(u) + ½‖u − z‖². `out` may be z itself. */
  prox(z: Vec, step: number, out: Vec): void;
  /**
   * h as a loss, with any subgradient at a kink. Present when h is differentiable wherever minimisers usually lie,
   * so that gradient steps are worth a try.
   */
  readonly smooth?: Pick<Loss, 'evaluate' | 'curvature' | 'solveHessian'>;
  /** All minimisers then share A·x. */
  readonly isStrictlyConvex?: boolean;
  /** Multiplications in one `prox`, where that is more than a few for each entry. */
  readonly proxWork?: number;
  /** Present when h is a function of z − offset. */
  readonly offset?: Vec;
  /** inf h, where it is finite. */
  readonly infimum?: number;
  /** As for a loss. Without it, a ray is sought in the conic form. */
  recession?(direction: Vec): number;
}

/** The sum of whichever parts it has: g(A·x), ½xᵀQx, c·x, a constant, Σ weightsᵢ·|(A·x − b)ᵢ|, priced rows, h(A·x). */
export interface Term {
  smooth?: { A: Matrix; loss: Loss };
  Q?: Matrix;
  c?: Vec;
  constant?: number;
  absolute?: { A: Matrix; b: Vec; weights: Vec };
  priced?: LinearRows & { price: Vec };
  nonsmooth?: { A: Matrix; penalty: Penalty };
}

/** A term on x[indices], or on all of x. */
export interface WeightedTerm {
  term: Term;
  weight: number;
  indices: Int32Array | null;
}

/**
 * A product of cones of one kind, over consecutive groups of a vector r; docs/catalog.md defines each.
 * A semidefinite r is a whole size×size matrix, row by row, and has to be symmetric.
 */
export type Cone =
  | { kind: 'second-order' | 'rotated'; sizes: Int32Array }
  | { kind: 'exponential' }
  | { kind: 'power'; alpha: Vec }
  | { kind: 'semidefinite'; size: number };

/** Writes the point of a set nearest `point` to `out`, which may be `point` itself. Allocates nothing. */
export type Projection = (point: Vec, out: Vec) => void;

/** A closed convex set known by its Euclidean projection. Only `project` is required. */
export interface Body extends HasForm {
  project: Projection;
  /**
   * Writes a diagonal in [0, 1] that is close to J, a generalised Jacobian of `project` at `point` (equal
   * up to low rank if possible). Without it, J comes from differences.
   */
  linearise?(point: Vec, diagonal: Vec): void;
  /** out = J·v at the point last given to `linearise`. */
  jacobianTimes?(v: Vec, out: Vec): void;
  /** The same two among a few entries alone; null unless that is cheaper. Directions and diagonals have only those. */
  among?(entries: Int32Array): Jacobian | null;
  /** A finite box around the body; present exactly when it is known to be bounded. */
  readonly enclosure?: Interval;
  /** The body is a cone with its apex at 0. */
  readonly isCone?: boolean;
  /** Present when the body is { apex + r : r in the cone }. */
  readonly conic?: { cone: Cone; apex: Vec };
  /** Present when the body is ‖v − center‖ <= radius in some norm. The radius's price is then y·(v − center)/radius. */
  readonly ball?: { center: Vec; radius: number };
  /** Multiplications in one `project`, where that is more than a few for each entry. */
  readonly projectionWork?: number;
  /**
   * The face { u in the body : normal·u = normal·point }, for a nonzero outward `normal` at `point` that is
   * known to within `tolerance` times its largest entry. The face contains `point`.
   */
  face?(point: Vec, normal: Vec, tolerance: number): ConvexSet;
}

export type Jacobian = Required<Pick<Body, 'linearise' | 'jacobianTimes'>>;

/** The points that satisfy every part present. */
export interface ConvexSet {
  bounds?: Interval;
  rows?: LinearRows;
  /** A·x lies in `body`. */
  image?: { A: Matrix; body: Body };
  /** The sum of the terms is at most `limit`. */
  cap?: { terms: WeightedTerm[]; limit: number };
  /** A name for each of `rows`. */
  rowNames?: string[];
  /**
   * The exact projection onto the whole set in the norm Σ weightsᵢ·vᵢ² (null: all ones), where the set has
   * a direct one. Without it the projection is solved for, from the parts.
   */
  projection?(weights: Vec | null): Projection | null;
  /** Present when the whole set is ‖x − center‖ <= radius in that norm; a null center is 0. */
  ball?: { norm: 1 | 2; center: Vec | null; radius: number };
  /** The set only orders the entries, so it survives clamping them all to one interval. */
  isOrder?: boolean;
}
