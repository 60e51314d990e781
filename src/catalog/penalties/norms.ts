import { checkInterrupt } from '../../linalg/interrupt.js';
import type { Vec } from '../../linalg/types.js';
import { normBound } from '../forms/norms.js';
import { largestOf, lengthOf, pNormOf } from '../groups.js';
import { infiniteIfNaN } from '../losses/row-loss.js';
import { findRoot } from '../root.js';
import type { Penalty } from '../types.js';

/** Multiplications for each entry in the nested searches of a general p. */
const SEARCH_WORK = 2000;

/** A norm of the entries from <= i < to, and its proximal step in place. */
interface Norm {
  of(v: Vec, from: number, to: number): number;
  shrink(v: Vec, from: number, to: number, step: number): void;
}

/** Σ ‖r_g‖ₚ over consecutive groups, for 1 < p <= Infinity. */
export function groupNorms(sizes: Int32Array, p: number): Penalty {
  const isGeneral = p !== 2 && p !== Infinity;
  const norm = isGeneral ? pNorm(p) : p === 2 ? euclidean : maximum;
  return {
    value(r) {
      let total = 0;
      for (let g = 0, from = 0; g < sizes.length; from += sizes[g++])
        total += norm.of(r, from, from + sizes[g]);
      return infiniteIfNaN(total);
    },
    prox(r, step, out) {
      if (out !== r) out.set(r);
      for (let g = 0, from = 0; g < sizes.length; from += sizes[g++])
        norm.shrink(out, from, from + sizes[g], step);
    },
    form(form, r) {
      for (let g = 0, from = 0; g < sizes.length; from += sizes[g++])
        form.add(normBound(form, r.slice(from, from + sizes[g]), p));
    },
    smooth: p === 2 && sizes.length === 1 ? { evaluate: lengthAndDirection } : undefined,
    proxWork: isGeneral ? SEARCH_WORK * sizes.reduce((sum, size) => sum + size, 0) : undefined,
    infimum: 0,
  };
}

function lengthAndDirection(r: Vec, slope: Vec): number {
  const length = lengthOf(r, 0, r.length);
  for (let i = 0; i < r.length; i++) slope[i] = r[i] && r[i] / length;
  return infiniteIfNaN(length);
}

const euclidean: Norm = {
  of: lengthOf,
  shrink(v, from, to, step) {
    const length = lengthOf(v, from, to);
    const factor = length > step ? 1 - step / length : 0;
    for (let i = from; i < to; i++) v[i] *= factor;
  },
};

/** The step clips the entries at the level that cuts off `step` in all. The level rises to it from below. */
const maximum: Norm = {
  of: largestOf,
  shrink(v, from, to, step) {
    let level = Math.max(0, largestOf(v, from, to) - step);
    for (let previous = Infinity; ;) {
      let excess = -step;
      let count = 0;
      for (let i = from; i < to; i++) {
        if (Math.abs(v[i]) <= level) continue;
        excess += Math.abs(v[i]) - level;
        count++;
      }
      if (count >= previous || excess <= 0) break;
      level += excess / count;
      previous = count;
    }
    for (let i = from; i < to; i++) v[i] = Math.max(-level, Math.min(level, v[i]));
  },
};

/** The result is N·w with ‖w‖ₚ = 1, where N·wᵢ + step·wᵢᵖ⁻¹ = |vᵢ|. A search for N holds one for each wᵢ. */
function pNorm(p: number): Norm {
  let solved = 0;
  /** The equation is convex in log w, so Newton's method falls to the root from a bound above it. */
  function share(size: number, N: number, step: number): number {
    if (++solved % 8192 === 0) checkInterrupt();
    for (let w = Math.min(size / N, (size / step) ** (1 / (p - 1))); ;) {
      const pull = step * w ** (p - 1);
      const next = w * Math.exp((size - N * w - pull) / (N * w + (p - 1) * pull));
      if (!(next < w * (1 - Number.EPSILON))) return w;
      w = next;
    }
  }
  return {
    of: (v, from, to) => pNormOf(p, v, from, to),
    shrink(v, from, to, step) {
      if (pNormOf(p / (p - 1), v, from, to) <= step) return void v.fill(0, from, to);
      const shortfall = {
        slope: 0,
        at(N: number): number {
          let total = 0;
          let decay = 0;
          for (let i = from; i < to; i++) {
            const w = v[i] && share(Math.abs(v[i]), N, step);
            if (w === 0) continue;
            const power = w ** p;
            total += power;
            decay += (power * w) / (N * w + (step * (p - 1) * power) / w);
          }
          // 1/‖w‖ is nearly linear in N.
          const inverse = total ** (-1 / p);
          this.slope = (inverse * decay) / total;
          return inverse - 1;
        },
      };
      const N = findRoot(shortfall, 0, pNormOf(p, v, from, to));
      for (let i = from; i < to; i++) v[i] &&= Math.sign(v[i]) * N * share(Math.abs(v[i]), N, step);
    },
  };
}
