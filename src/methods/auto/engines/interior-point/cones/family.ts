import type { Vec } from '../../../../../linalg/types.js';
import type { Pairs } from '../sides.js';

/** What counts as large for each entry of the cones, and for its multiplier. */
export interface ConeScales {
  primal: Vec;
  dual: Vec;
}

/**
 * The cones of one kind. Each has a slack s inside it and a multiplier z inside its dual, and a step obeys
 *
 *     Δs + H⁻¹·Δz = wanted,    or for matrices    H·Δs + Δz = wanted,
 *
 * where the scaling H is positive definite and H·s = z. All vectors span the whole `ConeLayout`.
 */
export interface Family {
  /** Finds H. False if rounding has put s or z outside. The other methods are for these pairs. */
  scale(pairs: Pairs, scales: ConeScales): boolean;
  /** Writes `wanted` for the central point at μ = target, less `weight` times the curvature along `predictor`. */
  aim(pairs: Pairs, target: number, predictor: Pairs, weight: number, wanted: Vec): void;
  /** The longest step, up to `most`, that keeps one member of the pairs inside. A rough one is only looked at. */
  longestStep(pairs: Pairs, step: Pairs, member: keyof Pairs, most: number, isRough: boolean): number;
  /** Adds to `wanted` what would bring the products at `trial` into [low, high]. */
  recentre?(pairs: Pairs, trial: Pairs, low: number, high: number, wanted: Vec): void;
}
