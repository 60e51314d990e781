// The linear step's matrix ∇²q + Aᵀ·stiffness·A + diag(pull), as a factor.
import { saddleSolver } from '../../../../linalg/factor/saddle.js';
import { multiplySparse, transposeSparse } from '../../../../linalg/matrices/sparse-data.js';
import { matrixFrom } from '../../../../linalg/matrix.js';
import type { Matrix, SaddleSolver, SparseData, Vec } from '../../../../linalg/types.js';
import { combine } from '../../../../linalg/vector.js';
import { rowCurvature } from '../../../model/curvature.js';
import type { SmoothParts } from '../../../model/model.js';
import type { Stack } from './stack.js';

/** Rows this short, such as an image's differences, are multiplied out. That makes each solve shorter. */
const SHORT_ROW = 4;

/** The stack's stiffness may change between factorisations, by a common factor only. */
export class FactoredSystem {
  readonly solver: SaddleSolver;
  /** The weights of the rows that stay rows. */
  private readonly weights: Vec[];
  /** For each other block, AᵀWA as the solver reads it, and its values where the first row's stiffness is 1. */
  private readonly grams: { Q: Matrix; unitValues: Vec; stiffness: Vec }[] = [];

  constructor(
    { dimension, losses, quadratics }: SmoothParts,
    stack: Stack,
    private readonly free: Uint8Array,
  ) {
    const rows = losses.map(({ A }) => A);
    this.weights = losses.map(rowCurvature);
    stack.split(stack.stiffness).forEach((stiffness, k) => {
      const A = stack.matrices[k];
      if (hasShortRows(A) && !stack.blocks[k].isEquation) {
        const gram = gramOf(A.toSparse(), stiffness, free);
        this.grams.push({ Q: matrixFrom(gram), unitValues: gram.values.slice(), stiffness });
      } else {
        rows.push(A);
        this.weights.push(stiffness);
      }
    });
    const varying = this.grams.map(({ Q }) => Q);
    const all = [...quadratics, ...varying.map((Q) => ({ Q, weight: 1 }))];
    this.solver = saddleSolver({ dimension, quadratics: all, rows, varying });
  }

  factor(pull: Vec): void {
    for (const { Q, unitValues, stiffness } of this.grams) {
      combine(stiffness[0], unitValues, 0, unitValues, Q.toSparse().values);
    }
    const softness = new Float64Array(this.weights.reduce((count, { length }) => count + length, 0));
    let next = 0;
    for (const own of this.weights) for (let i = 0; i < own.length; i++) softness[next++] = 1 / own[i];
    this.solver.factor(pull, softness, this.free);
  }
}

function hasShortRows(A: Matrix): boolean {
  if (A.selection || A.dense) return false;
  const { indptr } = A.toSparse();
  for (let i = 0; i < A.rows; i++) if (indptr[i + 1] - indptr[i] > SHORT_ROW) return false;
  return true;
}

/** Aᵀ·diag(weights/weights₀)·A on the free variables. The others have no entries, and so cause no fill. */
function gramOf(
  { rows, cols, indptr, indices, values }: SparseData,
  weights: Vec,
  free: Uint8Array,
): SparseData {
  const [starts, kept, scaled] = [new Int32Array(rows + 1), indices.slice(), values.slice()];
  let count = 0;
  for (let i = 0; i < rows; starts[++i] = count) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      kept[count] = indices[p];
      scaled[count] = values[p] * Math.sqrt(weights[i] / weights[0]);
      count += free[indices[p]];
    }
  }
  const used = { indptr: starts, indices: kept.subarray(0, count), values: scaled.subarray(0, count) };
  const root: SparseData = { format: 'csr', rows, cols, ...used };
  return multiplySparse(transposeSparse(root), root);
}
