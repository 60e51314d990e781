// Every threshold on which a verdict rests. "The tolerance" is `stop.tolerance`; all are free of units.

/** A sum is taken to be wrong by this share of the size of its terms. */
export const ROUNDING = 16 * Number.EPSILON;

/** A constraint has to hold to this share of its own terms. A loose tolerance is for the objective alone. */
export const feasibilityAt = (tolerance: number): number =>
  Math.max(CANCELLED, Math.min(tolerance, 1e-4) / 10);

/** A row whose terms all vanish has no size, so it counts this share of what its variables typically give. */
export const VANISHED_SHARE = 1e-4;

/** The one inequality that a point outside a cone breaks has to hold too, to this multiple of that share. */
export const CUT_SLACK = 100;

/** A limit such as 2e-17 is often rounding left in the data, so each counts this share of the largest one too. */
export const TINY_LIMIT_SHARE = 1e-7;

/** The loosest tolerance at which rounding in f itself still has to be negligible. */
export const PROMISED_TOLERANCE = 1e-6;

/** A minimum of 0 has no relative accuracy, so it is met to these shares of the tolerance times a scale. */
export const ZERO = {
  /** Of f(0) above the infimum. */
  usual: 1e-14,
  /** The same for Newton's steps, which are cheap near the end. */
  exact: 1e-21,
  /** The same once progress has become slow. */
  slow: 1e-6,
  /** Of the terms that cancel, but only after an engine has failed to do better. */
  ofTerms: 1e-4,
};

/**
 * Presolve makes the sine of the angle between a free variable's column and those before it at least this.
 * So curvature in any direction is taken to be at least its square times the Hessian's diagonal.
 */
export const LEAST_SINE = 1e-3;

/** Slopes that rounding or curvature excuse may still add up to no more than this share of the objective's size. */
export const EXCUSED_SHARE = 1e-4;

/** Next to 0, x·log x has a huge curvature that does not last. It excuses no slope above this share of its terms. */
export const STEEP_SLOPE = 0.9;

/** A column that others explain to this share of the terms involved is taken to depend on them exactly. */
export const DEPENDENT = 1e-13;

/** `gap` allows for a minimiser this many times as far from x as the variables are typically large. */
export const GAP_REACH = 4;

/** In a Farkas proof or a ray, a sum that has to vanish must cancel to this share of its own terms. */
export const CANCELLED = 1e-12;

/** A Farkas proof's contradiction, and a ray's slope, must exceed this share of their own terms. */
export const MARGIN = 1e-10;

/** They must also be this many times the share that is left of any such sum, which they could else be made of. */
export const OUTWEIGHS = 1e6;

/** A direction that misses a curved cone by m can fall by √m, so a ray's slope must be this many times that. */
export const TANGENT = 10;

/** Before `nearestTo`, this share of the tolerance is sought, since any error moves the set of minimisers. */
export const FIRST_PHASE_SHARE = 1e-3;
