// Rows that each compare one variable with the next: an order, or the total variation of a signal.
import type { Projection } from '../../../../catalog/types.js';
import { isConstant } from '../../../../linalg/separable.js';
import type { SparseData, Vec } from '../../../../linalg/types.js';
import { gather, maxAbs, scatter } from '../../../../linalg/vector.js';
import { copyOf, filled, indexVector, vector, withWorkspace } from '../../../../linalg/workspace.js';
import type { Rows } from '../../../model/model.js';
import { fusedStep } from './fused.js';

/** Row i is slopes[i]·(x[variables[i]] − x[variables[i + 1]]). */
export interface Chain {
  rows: Rows;
  /** Null for all of x, in order. */
  variables: Int32Array | null;
  /** One for each row, or one for all. */
  slopes: Vec;
}

/** Null unless the rows form a chain that has an exact step. */
export function chainOf(rows: Rows): Chain | null {
  const { A } = rows;
  if (A.rows === 0 || A.nonzeros !== 2 * A.rows || !(isOrder(rows) || isFused(rows))) return null;
  if (A.chainSlope) return { rows, variables: null, slopes: filled(1, A.chainSlope) };
  const links = linksOf(A.toSparse());
  return links && { rows, ...links };
}

const slopeAt = (slopes: Vec, i: number) => slopes[slopes.length > 1 ? i : 0];

const isOrder = ({ source, price }: Rows) => Boolean(!price && source?.set.isOrder && source.set.projection);

function isFused({ lower, upper, price }: Rows): boolean {
  return price !== null && maxAbs(price) < Infinity && isConstant(lower, 0) && isConstant(upper, 0);
}

function linksOf({ rows, indptr, indices, values }: SparseData): Omit<Chain, 'rows'> | null {
  const variables = indexVector(rows + 1);
  const slopes = vector(rows);
  const startsShared = rows > 1 && (indices[0] === indices[2] || indices[0] === indices[3]);
  variables[0] = indices[startsShared ? 1 : 0];
  for (let i = 0; i < rows; i++) {
    const near = indices[2 * i] === variables[i] ? 2 * i : 2 * i + 1;
    const far = near ^ 1;
    const isLink = indptr[i] === 2 * i && indices[near] === variables[i] && values[near] === -values[far];
    if (!isLink || values[near] === 0) return null;
    variables[i + 1] = indices[far];
    slopes[i] = values[near];
  }
  return { variables, slopes };
}

/** Writes the proximal step from `center` to the chain's entries of x, and the rows' multipliers. */
export function chainStep(chain: Chain, stiffness: Vec, multiplier: Vec): (center: Vec, x: Vec) => void {
  const { rows, variables, slopes } = chain;
  const weights = variables ? vector(variables.length) : stiffness;
  if (variables) gather(stiffness, variables, weights);
  const { price, source } = rows;
  const project: Projection = price
    ? fusedStep(
        weights,
        price.map((each, i) => each * Math.abs(slopeAt(slopes, i))),
      )
    : source!.set.projection!(weights)!;
  const step: Projection = (target, fitted) => {
    project(target, fitted);
    findMultipliers(chain, weights, target, fitted, multiplier);
  };
  return (center, x) =>
    withWorkspace(() => {
      if (!variables) return step(center === x ? copyOf(center) : center, x);
      const [target, fitted] = [vector(variables.length), vector(variables.length)];
      gather(center, variables, target);
      step(target, fitted);
      scatter(fitted, variables, x);
    });
}

/** A link bears the pull of all before it. Where the fit has a step that is known, which stops the rounding. */
function findMultipliers({ rows, slopes }: Chain, weights: Vec, target: Vec, fitted: Vec, out: Vec): void {
  const { price } = rows;
  let pull = 0;
  for (let i = 0; i < out.length; i++) {
    const most = price ? price[i] : Infinity;
    const least = price ? -most : 0;
    const slope = slopeAt(slopes, i);
    const difference = slope * (fitted[i] - fitted[i + 1]);
    pull += weights[i] * (target[i] - fitted[i]);
    const borne = pull / slope;
    if (difference === 0) out[i] = borne < least ? least : borne > most ? most : borne;
    else {
      out[i] = price && difference > 0 ? most : least;
      pull = out[i] * slope;
    }
  }
}
