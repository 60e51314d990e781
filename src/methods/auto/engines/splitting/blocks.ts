// A model as q(x) + Σ hₖ(Aₖ·x): q holds what the linear step minimises exactly, and each block has a proximal step.
import { embed, identity } from '../../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { clamp } from '../../../../linalg/vector.js';
import { copyOf } from '../../../../linalg/workspace.js';
import { hasDiagonalGram, isQuadraticLoss, isSeparableQuadratic } from '../../../model/curvature.js';
import type { Model, Rows, SmoothParts } from '../../../model/model.js';
import { isPlain, proximalParts, stepSeparable } from '../../../model/proximal.js';
import { lossStep } from './loss-step.js';

export interface Block {
  A: Matrix;
  /** out = argmin over u of h(u) + ½·Σ stiffnessᵢ·(uᵢ − pointᵢ)² */
  step(point: Vec, stiffness: Vec, out: Vec): void;
  /** The step needs one stiffness for all rows. */
  isUniform?: boolean;
  /** Present if any row is one. */
  isEquation?(row: number): boolean;
}

export const quadraticOf = (model: Model): SmoothParts => ({
  ...model,
  losses: model.losses.filter(isQuadraticLoss),
});

/** The matrices of the blocks, but for the one of the bounds and kinks. */
export function blockMatrices({ rows, images, penalties, losses }: Model): Matrix[] {
  return [...rows, ...images, ...penalties, ...losses.filter((part) => !isQuadraticLoss(part))].map(
    ({ A }) => A,
  );
}

/** The linear step then takes each variable apart, with its bounds and its kink. */
export const isDiagonal = (model: Model): boolean =>
  isSeparableQuadratic(quadraticOf(model)) && blockMatrices(model).every(hasDiagonalGram);

/** In the order of `Duals.multipliers`; then the other losses, and last the bounds and kinks if they need one. */
export function blocksOf(model: Model, start: Vec): Block[] {
  const blocks: Block[] = [
    ...model.rows.map(rowsBlock),
    ...proximalParts(model).map(({ A, step }): Block => ({
      A,
      step: (point, stiffness, out) => step(point, stiffness[0], out),
      isUniform: true,
    })),
    ...model.losses
      .filter((part) => !isQuadraticLoss(part))
      .map((part) => ({ A: part.A, step: lossStep(part, start) })),
  ];
  const separable = isDiagonal(model) ? null : separableBlock(model);
  return separable ? [...blocks, separable] : blocks;
}

function rowsBlock({ A, lower, upper, price }: Rows): Block {
  const isEquation = (i: number) => lower[i] === upper[i] && (!price || price[i] === Infinity);
  return {
    A,
    isEquation: lower.some((_, i) => isEquation(i)) ? isEquation : undefined,
    step(point, stiffness, out) {
      clamp(point, lower, upper, out);
      for (let i = 0; price && i < out.length; i++) {
        const reach = price[i] / stiffness[i];
        out[i] = Math.max(point[i] - reach, Math.min(point[i] + reach, out[i]));
      }
    },
  };
}

/** Fixed variables need no block, since the linear step leaves them out. */
function separableBlock(model: Model): Block | null {
  const { dimension, lower, upper, kinks } = model;
  const variables = new Int32Array(dimension)
    .map((_, j) => j)
    .filter((j) => lower[j] < upper[j] && !isPlain(model, j));
  if (variables.length === 0) return null;
  const own = (values: Vec) => copyOf(Float64Array.from(variables, (j) => values[j]));
  const separable = {
    lower: own(lower),
    upper: own(upper),
    kinks: kinks && { at: own(kinks.at), below: own(kinks.below), above: own(kinks.above) },
    steep: [],
  };
  return {
    A: embed(identity(variables.length), variables, dimension),
    step(point, stiffness, out) {
      out.set(point);
      stepSeparable(separable, stiffness, out);
    },
  };
}
