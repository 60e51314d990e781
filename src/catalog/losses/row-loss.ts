import { evaluateKernelLoss } from '../../linalg/loss.js';
import type { KernelLoss, RowLoss, Vec } from '../../linalg/types.js';
import { copyOf, vector } from '../../linalg/workspace.js';
import type { Affine } from '../forms/affine.js';
import type { FormWriter } from '../forms/writer.js';
import type { Interval, Loss } from '../types.js';

/** Stands in for a slope or a curvature that would overflow. */
export const HUGE = 1e300;

/** A loss Σ wᵢ·hᵢ(zᵢ). `evaluateRows` and `curvature` apply the weights; the rest describe hᵢ alone. */
export interface RowModel
  extends
    RowLoss,
    Required<Pick<Loss, 'curvature'>>,
    Pick<Loss, 'isQuadratic' | 'lipschitz' | 'infimum' | 'flatMinimum' | 'domain'> {
  /** Null for all ones. */
  weights: Vec | null;
  kernel?: KernelLoss;
  /** Writes the conic form of weight·hᵢ(z). */
  formOfRow(form: FormWriter, z: Affine, weight: number, i: number): void;
  /** lim hᵢ(z + t·direction)/t for a nonzero direction. Default: Infinity. */
  recessionOfRow?(i: number, direction: number): number;
  /** Widens [lower, upper] at i, which starts as the point z, where hᵢ is affine within `slack` of z. */
  widen?(i: number, z: number, slack: number, flat: Interval): void;
}

/** Derives the traits that every sum over rows shares. */
export function rowLoss(model: RowModel): Loss {
  const { weights, kernel, curvature, isQuadratic, lipschitz, infimum, flatMinimum, domain } = model;
  const evaluateRows: RowLoss['evaluateRows'] = (z, slope, from, to) =>
    infiniteIfNaN(model.evaluateRows(z, slope, from, to));
  return {
    evaluate: (z, slope) =>
      kernel ? infiniteIfNaN(evaluateKernelLoss(kernel, z, slope)) : evaluateRows(z, slope, 0, z.length),
    rowwise: { evaluateRows, kernel },
    curvature,
    isQuadratic,
    lipschitz,
    infimum,
    flatMinimum,
    domain,
    form(form, z) {
      z.forEach((entry, i) => {
        if (domain && !domain.steep[i]) form.require(entry, domain.edge?.[i] ?? 0, Infinity);
        if (weights?.[i] !== 0) model.formOfRow(form, entry, weights?.[i] ?? 1, i);
      });
    },
    recession(direction) {
      let rate = 0;
      for (let i = 0; i < direction.length; i++) {
        const weight = weights ? weights[i] : 1;
        if (weight === 0 || direction[i] === 0) continue;
        rate += weight * (model.recessionOfRow?.(i, direction[i]) ?? Infinity);
      }
      return rate;
    },
    solutionSet(z, slack) {
      const flat = singlePoint(z);
      for (let i = 0; i < z.length; i++) {
        if (weights?.[i] === 0) {
          flat.lower[i] = -Infinity;
          flat.upper[i] = Infinity;
        } else {
          model.widen?.(i, z[i], slack[i], flat);
        }
      }
      return flat;
    },
  };
}

/** The solution set of a strictly convex loss. */
export function singlePoint(z: Vec): Interval & { map: null } {
  return { lower: copyOf(z), upper: copyOf(z), map: null };
}

/** NaN only comes from ∞ − ∞ or 0·∞, at a point so large that the loss is out of range anyway. */
export function infiniteIfNaN(value: number): number {
  return Number.isNaN(value) ? Infinity : value;
}

/** ±1 from labels that are ±1 or 0/1. */
export function signsOf(labels: Vec): Vec {
  const signs = vector(labels.length);
  for (let i = 0; i < labels.length; i++) signs[i] = labels[i] > 0 ? 1 : -1;
  return signs;
}
