import type { Dataset } from '../../src/formats/types.js';
import type { MatrixData } from '../../src/linalg/types.js';
import type { DatasetAbout } from '../store/datasets.js';

const EXAMPLES = 5;
const ROWS_SAMPLED = 1000;
const LONGEST_EXAMPLE = 100;

/** How many cells of each column are not numbers, for the columns that have any. */
function countNonNumeric(matrix: MatrixData): Map<number, number> {
  const counts = new Map<number, number>();
  const { values, cols } = matrix;
  for (let k = 0; k < values.length; k++) {
    if (!Number.isNaN(values[k])) continue;
    const column = matrix.format === 'dense' ? k % cols : matrix.indices[k];
    counts.set(column, (counts.get(column) ?? 0) + 1);
  }
  return counts;
}

export function describeDataset(dataset: Dataset): Omit<DatasetAbout, 'name'> {
  const { format, matrix, columns, text, warnings } = dataset;
  const examplesIn = (column: number) =>
    [...new Set(text[column]?.slice(0, ROWS_SAMPLED).filter(Boolean))]
      .slice(0, EXAMPLES)
      .map((cell) => cell.slice(0, LONGEST_EXAMPLE));
  const nonNumeric = [...countNonNumeric(matrix)]
    .sort(([a], [b]) => a - b)
    .map(([column, cells]) => ({ column, cells, examples: examplesIn(column) }));
  return { format, rows: matrix.rows, cols: matrix.cols, columns, nonNumeric, warnings };
}
