import type { Vec } from '../../linalg/types.js';

const MAX_STEPS = 100;

/** The equation slope·μ + offset + pull/‖y(μ)‖ = 0, and a μ from which Newton's method is monotone. */
export interface SecularEquation {
  slope: number;
  offset: number;
  pull: number;
  start: number;
}

/**
 * Weighted projections onto balls and cones shrink v to yᵢ(μ) = vᵢ·wᵢ/(wᵢ + μ) for some μ >= 0. This finds
 * μ and overwrites v, whose length is `length`, with y. 1/‖y(μ)‖ is concave and nearly linear, so a few
 * Newton steps reach rounding error.
 */
export function shrink(
  v: Vec,
  length: number,
  weights: Vec,
  { slope, offset, pull, start }: SecularEquation,
): void {
  const n = v.length;
  let mu = start;
  for (let step = 0; step < MAX_STEPS; step++) {
    // y is scaled to a size near 1, so that its squares stay in range.
    const scale = weights[0] + mu;
    let squares = 0;
    let decay = 0;
    for (let i = 0; i < n; i++) {
      const share = scale / (weights[i] + mu);
      const y = (v[i] / length) * (weights[i] / weights[0]) * share;
      squares += y * y;
      decay += y * y * share;
    }
    const term = ((pull / length) * (scale / weights[0])) / Math.sqrt(squares);
    const next = mu - (slope * mu + offset + term) / (slope + (term / scale) * (decay / squares));
    const isProgress = pull >= 0 ? next > mu : next < mu && next >= 0;
    if (!isProgress || next === Infinity) break;
    mu = next;
  }
  for (let i = 0; i < n; i++) v[i] *= weights[i] / (weights[i] + mu);
}
