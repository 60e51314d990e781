// Applies a fit's coefficients to rows of a dataset, selected as a term's matrix is.
import { z } from 'zod';
import { MATRIX_FORMS, VECTOR_FORMS } from '../catalog/array-forms.js';
import { field } from '../catalog/fields.js';
import { datasetMatrix, datasetVector, missingCells } from '../formats/select/index.js';
import { selectRows } from '../formats/select/rows.js';
import { type Dataset, FormatError } from '../formats/types.js';
import { counted } from '../formats/wording.js';
import type { MatrixData, Vec } from '../linalg/types.js';
import type { ProblemLimits } from './limits.js';
import { Reader } from './read/reader.js';
import { PROBLEM_FIELDS } from './read/settings.js';
import { entries } from './report.js';

const INVERSE_LINKS = {
  identity: (z: number) => z,
  logit: (z: number) => 1 / (1 + Math.exp(-z)),
  log: (z: number) => Math.min(Math.exp(z), Number.MAX_VALUE),
};

const { columns, exclude, categorical, intercept, rows, where } = MATRIX_FORMS.dataset;

export const PREDICTION_FIELDS = {
  x: field.vector('A coefficient for each column of the matrix.'),
  ...{ columns, exclude, categorical, intercept, rows, where },
  target: VECTOR_FORMS.dataset.column.describe('The column of actual values, if there is one.'),
  equals: VECTOR_FORMS.dataset.equals,
  missing: PROBLEM_FIELDS.missing,
  link: z
    .enum(['identity', 'logit', 'log'])
    .optional()
    .describe('`logit` gives the probabilities of a logistic fit, and `log` the counts of a Poisson fit.'),
};

export interface Predictions {
  /** Each row's line in the file, or else its number from 1. */
  lines: number[];
  predicted: number[];
  actual: number[] | null;
}

/** Throws `InvalidProblem`. */
export function predict(dataset: Dataset, json: unknown, limits: ProblemLimits): Predictions {
  const reader = new Reader(limits, undefined);
  const { report } = reader;
  const body = reader.object(json, '');
  const fields = body && reader.fields(body, '', PREDICTION_FIELDS);
  report.throwIfInvalid();
  const { x, target, equals, missing, link = 'identity', ...selection } = fields!;
  const vector = target === undefined ? undefined : { ...selection, column: target, equals };
  try {
    const dropped = missing === 'drop' ? missingCells(dataset, selection, true)?.marks : undefined;
    if (dropped && vector)
      missingCells(dataset, vector, false)?.marks.forEach((mark, k) => (dropped[k] |= mark));
    const { matrix } = datasetMatrix(dataset, selection, dropped);
    if (matrix.cols !== x.length)
      report.abort('/x', `has ${entries(x.length)} but the selection has ${counted(matrix.cols, 'column')}`);
    return {
      lines: Array.from(selectRows(dataset, selection, dropped), (row) => dataset.lines?.[row] ?? row + 1),
      predicted: times(matrix, x).map(INVERSE_LINKS[link]),
      actual: vector ? Array.from(datasetVector(dataset, vector, dropped)) : null,
    };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return report.abort('', `cannot be read from the dataset: ${error.message}`);
  }
}

/** One product does not repay copying the matrix to the kernels' memory. */
function times(matrix: MatrixData, x: Vec): number[] {
  const { rows, cols, values } = matrix;
  return Array.from({ length: rows }, (_, i) => {
    let sum = 0;
    if (matrix.format === 'dense') for (let j = 0; j < cols; j++) sum += values[i * cols + j] * x[j];
    else
      for (let k = matrix.indptr[i]; k < matrix.indptr[i + 1]; k++) sum += values[k] * x[matrix.indices[k]];
    return sum;
  });
}
