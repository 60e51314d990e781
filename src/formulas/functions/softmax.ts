import type { Vec } from '../../linalg/types.js';
import { positions } from '../algebra/budget.js';
import { matrixFields, weightFields } from '../algebra/catalog-fields.js';
import { areDistinct, type Form, lengthOf, pick, rowsOf } from '../algebra/form.js';
import { rowLength } from '../algebra/sparse.js';
import type { Terms } from '../atom.js';

/** Adds Σ weightsᵢ·log Σₖ exp Zᵢₖ, if the scores are Z = A·W for a matrix W of variables. */
export function addSoftmax(terms: Terms, scores: Form, weights: Vec): void | false {
  const classes = lengthOf(scores) / weights.length;
  if (classes < 2 || scores.offset.some(Boolean)) return false;
  const firstScores = pick(
    scores,
    positions(weights.length, (i) => i * classes),
  );
  const { A, indices: firstColumns } = matrixFields(firstScores);
  const placeOf = new Map(Array.from(firstColumns, (column, j) => [column, j]));
  const Z = rowsOf(scores);
  const indices = positions(firstColumns.length * classes, () => -1);
  for (let row = 0; row < Z.rows; row++) {
    const first = row - (row % classes);
    if (rowLength(Z, row) !== rowLength(Z, first)) return false;
    for (let k = Z.indptr[row], l = Z.indptr[first]; k < Z.indptr[row + 1]; k++, l++) {
      const place = placeOf.get(Z.indices[l])! * classes + (row % classes);
      if (Z.values[k] !== Z.values[l] || (indices[place] >= 0 && indices[place] !== Z.indices[k]))
        return false;
      indices[place] = Z.indices[k];
    }
  }
  if (indices.includes(-1) || !areDistinct(indices)) return false;
  // The term takes off the score of each row's label, here always the first.
  terms.add({
    type: 'softmax',
    A,
    classes,
    labels: new Float64Array(weights.length),
    indices,
    ...weightFields(weights),
  });
  terms.addLinear(firstScores, weights);
}
