// Recognises the models whose minimiser is one proximal step, or one with a few multipliers to find.
import { isConstant, isWithin } from '../../../../linalg/separable.js';
import type { Vec } from '../../../../linalg/types.js';
import { areEqual } from '../../../../linalg/vector.js';
import { isSeparableQuadratic, quadraticDiagonal } from '../../../model/curvature.js';
import type { Model, Rows } from '../../../model/model.js';
import {
  areDisjoint,
  isAllPlain,
  isKinked,
  isPlain,
  ownVariables,
  proximalParts,
} from '../../../model/proximal.js';
import type { ProximalPart } from '../../../model/proximal.js';
import { chainOf, type Chain } from './chain.js';

/** A box is cut by at most this many equations. More of them need a factorisation. */
const FEW_EQUATIONS = 4;

export interface Shape {
  /** The smooth parts' second derivatives, all positive. */
  stiffness: Vec;
  parts: ProximalPart[];
  chains: Chain[];
  /** The rows that are no chains, and the entries of a body that bounds fix. Their multipliers are searched for. */
  cuts: Rows[];
  fixed: number[];
}

/** Null if the model has no such shape. */
export function shapeOf(model: Model): Shape | null {
  if (model.caps.length > 0 || !isSeparableQuadratic(model)) return null;
  const lists = ownVariables(model);
  if (!lists) return null;
  const stiffness = quadraticDiagonal(model);
  if (!isWithin(stiffness, Number.MIN_VALUE, Infinity)) return null;
  const parts = weightedParts(model, stiffness);
  if (!parts) return null;

  const chains: Chain[] = [];
  const cuts: Rows[] = [];
  for (const rows of model.rows) {
    const chain = chainOf(rows);
    if (chain && isAlike(model, stiffness, chain.variables)) chains.push(chain);
    else cuts.push(rows);
  }
  const taken = [...lists, ...chains.map(({ variables }) => variables)];
  if (chains.length > 0 && (taken.length > 1 || chains[0].variables)) {
    if (!taken.every((list) => list !== null) || !areDisjoint(taken, model.dimension)) return null;
  }
  const fixed: number[] = [];
  for (const list of lists.length > 0 && isAllPlain(model) ? [] : lists) {
    for (let i = 0; i < list.length; i++) {
      if (model.lower[list[i]] === model.upper[list[i]]) fixed.push(list[i]);
      else if (!isPlain(model, list[i])) return null;
    }
  }
  const shape = { stiffness, parts, chains, cuts, fixed };
  return cutCount(shape) === 0 || hasOneCut(shape) || suitsDualNewton(model, shape) ? shape : null;
}

export const cutCount = ({ cuts, fixed }: Shape): number =>
  cuts.reduce((count, { A }) => count + A.rows, fixed.length);

export const hasOneCut = (shape: Shape): boolean => shape.cuts.length === 1 && cutCount(shape) === 1;

/** Equations alone cut a box, or one body whose projection has a derivative. */
function suitsDualNewton({ images }: Model, shape: Shape): boolean {
  const { parts, chains, cuts, stiffness } = shape;
  if (chains.length > 0 || !cuts.every(({ lower, upper, price }) => !price && areEqual(lower, upper)))
    return false;
  if (parts.length === 0) return cutCount(shape) <= FEW_EQUATIONS;
  return (
    parts.length === 1 &&
    Boolean(images[0]?.body.jacobianTimes) &&
    isEqualOn(stiffness, images[0].A.selection!)
  );
}

/** Where a body's variables differ in stiffness, its set has to project in that norm. */
function weightedParts(model: Model, stiffness: Vec): ProximalPart[] | null {
  const parts = proximalParts(model);
  for (const [k, part] of parts.entries()) {
    const variables = part.A.selection!;
    if (isEqualOn(stiffness, variables)) continue;
    const set = model.images[k]?.source.set;
    if (!set?.projection || set.image?.A.cols !== variables.length) return null;
    const project = set.projection(Float64Array.from(variables, (j) => stiffness[j]));
    if (!project) return null;
    part.step = (point, _, out) => project(point, out);
  }
  return parts;
}

/** Bounds and kinks that treat all of a chain alike keep its ties and its order, so their step may follow it. */
function isAlike(model: Model, stiffness: Vec, variables: Int32Array | null): boolean {
  const { lower, upper, kinks } = model;
  const isKinky = kinks && (variables?.some((j) => isKinked(model, j)) ?? true);
  const compared = isKinky ? [lower, upper, kinks.at, kinks.below, kinks.above, stiffness] : [lower, upper];
  return compared.every((values) => isEqualOn(values, variables));
}

function isEqualOn(values: Vec, variables: Int32Array | null): boolean {
  if (isConstant(values)) return true;
  if (!variables) return false;
  const first = values[variables[0]];
  for (let i = 1; i < variables.length; i++) if (values[variables[i]] !== first) return false;
  return true;
}
