import { fromTriplets, rowOfEachEntry } from '../catalog/sparse.js';
import type { WeightedTerm } from '../catalog/types.js';
import { embed, matrixFrom } from '../linalg/matrix.js';
import type { Matrix, Vec } from '../linalg/types.js';
import { axpy, combine, scatterAdd } from '../linalg/vector.js';
import { vector } from '../linalg/workspace.js';
import type { Objective } from './types.js';

interface PartialQuadratic {
  Q: Matrix;
  weight: number;
  indices: Int32Array;
}

/** Sorts the parts of terms by kind, each acting on the whole x. */
export function sumTerms(terms: WeightedTerm[], dimension: number): Objective {
  const objective: Objective = {
    losses: [],
    quadratics: [],
    linear: null,
    constant: 0,
    absolutes: [],
    priced: [],
    penalties: [],
  };
  const partial: PartialQuadratic[] = [];
  for (const part of terms) {
    const { term, weight, indices } = part;
    addTerm(objective, part, dimension);
    if (term.Q && indices) partial.push({ Q: term.Q, weight, indices });
    else if (term.Q) objective.quadratics.push({ Q: term.Q, weight });
  }
  if (partial.length > 0) objective.quadratics.push({ Q: assemble(partial, dimension), weight: 1 });
  return objective;
}

/** Adds every part but Q. */
function addTerm(objective: Objective, { term, weight, indices }: WeightedTerm, dimension: number): void {
  const { smooth, c, constant = 0, absolute, priced, nonsmooth } = term;
  const onWhole = (A: Matrix) => embed(A, indices, dimension);
  const weighted = (values: Vec) => {
    const scaled = vector(values.length);
    combine(weight, values, 0, values, scaled);
    return scaled;
  };
  objective.constant += weight * constant;
  if (smooth) objective.losses.push({ A: onWhole(smooth.A), loss: smooth.loss, weight });
  if (c) {
    const linear = (objective.linear ??= vector(dimension));
    if (indices) scatterAdd(weight, c, indices, linear);
    else axpy(weight, c, linear);
  }
  if (absolute)
    objective.absolutes.push({ A: onWhole(absolute.A), b: absolute.b, weights: weighted(absolute.weights) });
  if (priced) objective.priced.push({ ...priced, A: onWhole(priced.A), price: weighted(priced.price) });
  if (nonsmooth) objective.penalties.push({ A: onWhole(nonsmooth.A), penalty: nonsmooth.penalty, weight });
}

/** Quadratics on parts of x become one sparse matrix, so that thousands of them cost one product. */
function assemble(parts: PartialQuadratic[], dimension: number): Matrix {
  const blocks = parts.map((part) => ({ ...part, data: part.Q.toSparse() }));
  const count = blocks.reduce((sum, { data }) => sum + data.indptr[data.rows], 0);
  const row = new Int32Array(count);
  const col = new Int32Array(count);
  const values = new Float64Array(count);
  let next = 0;
  for (const { data, weight, indices } of blocks) {
    rowOfEachEntry(data).forEach((i, k) => {
      row[next] = indices[i];
      col[next] = indices[data.indices[k]];
      values[next++] = weight * data.values[k];
    });
  }
  return matrixFrom(fromTriplets(dimension, dimension, { row, col, values }));
}
