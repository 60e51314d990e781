import type { Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';

/**
 * out = argmin of ½·Σ weightsᵢ·(uᵢ − targetᵢ)² + Σ pricesᵢ·|uᵢ − uᵢ₊₁|, in linear time (Johnson, 2013).
 *
 * The least cost of u₀ … uᵢ, as a function of uᵢ, has a rising, piecewise linear derivative. Passing on to
 * uᵢ₊₁ clips it to ±priceᵢ, and the best uᵢ is uᵢ₊₁ clamped between the two points where the clipping sets in.
 */
export function fusedStep(weights: Vec, prices: Vec): (target: Vec, out: Vec) => void {
  const n = weights.length;
  // A double-ended queue of the derivative's knots, with the rise of its gain across each.
  const knots = vector(2 * n);
  const rises = vector(2 * n);
  const floors = vector(n);
  const ceilings = vector(n);
  return (target, out) => {
    let first = n;
    let end = n;
    for (let i = 0; i < n; i++) {
      const before = i > 0 ? prices[i - 1] : 0;
      const price = i < n - 1 ? prices[i] : 0;
      // Walk in from each side along the line value + gain·(u − at), up to the level ∓price.
      let at = target[i];
      let value = -before;
      let gain = weights[i];
      for (; first < end && value + gain * (knots[first] - at) < -price; first++) {
        value += gain * (knots[first] - at);
        at = knots[first];
        gain = Math.max(gain + rises[first], weights[i]);
      }
      floors[i] = knots[--first] = at - (price + value) / gain;
      rises[first] = gain;
      at = target[i];
      value = before;
      gain = weights[i];
      for (; end > first + 1 && value + gain * (knots[end - 1] - at) > price; end--) {
        value += gain * (knots[end - 1] - at);
        at = knots[end - 1];
        gain = Math.max(gain - rises[end - 1], weights[i]);
      }
      ceilings[i] = knots[end] = at + (price - value) / gain;
      rises[end++] = -gain;
    }
    out[n - 1] = floors[n - 1];
    for (let i = n - 2; i >= 0; i--) out[i] = Math.max(floors[i], Math.min(out[i + 1], ceilings[i]));
  };
}
