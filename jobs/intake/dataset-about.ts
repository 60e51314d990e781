import { isMissing } from '../../src/formats/numbers.js';
import { Column } from '../../src/formats/select/column.js';
import type { Dataset } from '../../src/formats/types.js';
import type { DatasetAbout } from '../store/datasets.js';

const EXAMPLES = 5;
const ROWS_SAMPLED = 1000;
const LONGEST_EXAMPLE = 100;
const PREVIEW = { rows: 6, columns: 40, characters: 40 };

export function describeDataset(dataset: Dataset): Omit<DatasetAbout, 'name'> {
  const { format, matrix, columns, text, warnings, labelColumns = 0, source } = dataset;
  const nonNumeric = Object.keys(text).flatMap((column) => describeText(dataset, Number(column)));
  const { rows, cols } = matrix;
  return {
    format,
    rows,
    cols,
    columns,
    nonNumeric,
    warnings,
    labelColumns,
    ...source,
    preview: previewOf(dataset),
  };
}

function describeText(dataset: Dataset, column: number): DatasetAbout['nonNumeric'] {
  const { kind, stored } = new Column(dataset, column);
  const text = dataset.text[column];
  const cells = text.filter((_, row) => Number.isNaN(stored[row]));
  if (cells.length === 0) return [];
  const examples = [...new Set(text.slice(0, ROWS_SAMPLED).filter(Boolean))]
    .slice(0, EXAMPLES)
    .map((cell) => cell.slice(0, LONGEST_EXAMPLE));
  return [{ column, cells: cells.length, examples, kind, missing: cells.filter(isMissing).length }];
}

function previewOf({ matrix, text, lines }: Dataset): NonNullable<DatasetAbout['preview']> {
  const width = Math.min(matrix.cols, PREVIEW.columns);
  const valueAt = (row: number, j: number) => {
    if (matrix.format === 'dense') return matrix.values[row * matrix.cols + j];
    const first = matrix.indptr[row];
    const k = matrix.indices.subarray(first, matrix.indptr[row + 1]).indexOf(j);
    return k < 0 ? 0 : matrix.values[first + k];
  };
  return Array.from({ length: Math.min(matrix.rows, PREVIEW.rows) }, (_, row) => ({
    line: lines?.[row] ?? row + 1,
    cells: Array.from({ length: width }, (_, j) => {
      const value = valueAt(row, j);
      if (!Number.isNaN(value)) return value;
      return isMissing(text[j][row]) ? null : text[j][row].slice(0, PREVIEW.characters);
    }),
  }));
}
