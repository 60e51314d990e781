import { matrixFrom, selectRows } from '../../../../linalg/matrix.js';
import type { DenseData, Matrix, Vec } from '../../../../linalg/types.js';
import { indexVector, vector } from '../../../../linalg/workspace.js';
import { dualParts, type Model } from '../../../model/model.js';

/** Of more columns than this, only those that are nearly constant are examined. */
export const MOST_COLUMNS = 100;
/** This many are cheap to examine even where fewer rows make some of them dependent. */
const FEW_COLUMNS = 30;
const PROBED_ROWS = 12;
/** The least and the largest entry of such a column differ by at most this share. */
const NEARLY_CONSTANT = 0.2;
/** A loss that couples its rows repeats its matrix, whose entries are costly to list beyond this many. */
const MOST_REPEATED_ENTRIES = 2e5;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

export const asRow = (values: Vec): Matrix =>
  matrixFrom({ format: 'dense', rows: 1, cols: values.length, values });

/** The matrices whose rows are worth reading, and the others. */
export function matricesOf(model: Model): [Matrix[], Matrix[]] {
  const capped = model.caps.flatMap(({ objective: { losses, absolutes, priced, penalties } }) => [
    ...losses,
    ...absolutes,
    ...priced,
    ...penalties,
  ]);
  const costly = model.losses.filter(({ A, loss }) => !loss.rowwise && A.nonzeros > MOST_REPEATED_ENTRIES);
  const isRead = (A: Matrix) => !A.selection && !costly.some((part) => part.A === A);
  const all = [...model.losses, ...dualParts(model), ...capped].map(({ A }) => A);
  return [all.filter(isRead), all.filter((A) => !isRead(A))];
}

/** The model's matrices together; and first its tallest alone, since one more row can hide what they share. */
export function stacksOf(model: Model): Matrix[][] {
  const [all] = matricesOf(model);
  if (model.linear && model.dimension <= FEW_COLUMNS) all.push(asRow(model.linear));
  const height = all.reduce((most, A) => Math.max(most, A.rows), 0);
  const tallest = all.filter((A) => 2 * A.rows >= height);
  return tallest.length < all.length && height > model.dimension ? [tallest, all] : [all];
}

/** Draws rows from a stack of matrices, in the columns that could be nearly dependent. */
export class Sampler {
  readonly columns: number[];
  private readonly height: number;

  constructor(
    readonly matrices: Matrix[],
    private readonly dimension: number,
  ) {
    this.height = this.matrices.reduce((sum, A) => sum + A.rows, 0);
    const isNarrow = dimension <= Math.min(MOST_COLUMNS, Math.max(FEW_COLUMNS, this.height));
    this.columns = isNarrow ? Array.from({ length: dimension }, (_, j) => j) : this.nearlyConstant(dimension);
  }

  /** At most this many rows. A row with one entry is a bound, and is left at 0. */
  take(count: number): DenseData {
    const cols = this.columns.length;
    const rows = cols < 2 ? 0 : Math.min(count, this.height);
    const values = vector(rows * cols);
    if (rows > 0) {
      const placeAfter = indexVector(this.dimension);
      this.columns.forEach((j, k) => (placeAfter[j] = k + 1));
      this.forEachRow(rows, (entries, indices, i) => {
        for (let p = 0; p < entries.length; p++) {
          const place = placeAfter[indices ? indices[p] : p] - 1;
          if (place >= 0) values[i * cols + place] = entries[p];
        }
      });
    }
    return { format: 'dense', rows, cols, values };
  }

  private nearlyConstant(dimension: number): number[] {
    const rows = Math.min(PROBED_ROWS, this.height);
    if (rows < 3) return [];
    const [least, most, counts] = [vector(dimension), vector(dimension), indexVector(dimension)];
    const found: number[] = [];
    const enough = Math.ceil(rows / 4) + 1;
    const spread = (j: number) => 1 - least[j] / most[j];
    this.forEachRow(rows, (entries, indices) => {
      for (let p = 0; p < entries.length; p++) {
        const j = indices ? indices[p] : p;
        // Most columns show within a few rows that they vary, and are passed over from then on.
        if (counts[j] < 0 || entries[p] === 0) continue;
        least[j] = Math.min(least[j] || Infinity, Math.abs(entries[p]));
        most[j] = Math.max(most[j], Math.abs(entries[p]));
        if (spread(j) > NEARLY_CONSTANT) counts[j] = -1;
        else if (++counts[j] === enough) found.push(j);
      }
    });
    const level = found.filter((j) => spread(j) <= NEARLY_CONSTANT);
    // Columns of 0s and 1s alone are well apart, so those that vary a little go first.
    const varying = level.filter((j) => spread(j) > 0);
    const constant = level.filter((j) => spread(j) === 0).sort((i, j) => counts[j] - counts[i]);
    return varying.length > 0 ? [...varying, ...constant].slice(0, Math.min(MOST_COLUMNS, this.height)) : [];
  }

  /** The rows are spread evenly, but follow no period that the data may have. */
  private forEachRow(
    count: number,
    visit: (entries: Vec, indices: Int32Array | null, row: number) => void,
  ): void {
    const stride = this.height / count;
    const rowAt = (i: number) => Math.floor(stride * (i + ((i * GOLDEN) % 1)));
    let [i, first] = [0, 0];
    for (const A of this.matrices) {
      const chosen: number[] = [];
      for (let k = i; k < count && rowAt(k) < first + A.rows; k++) chosen.push(rowAt(k) - first);
      first += A.rows;
      if (chosen.length === 0) continue;
      if (A.dense) {
        const { values, cols } = A.dense.data;
        for (const row of chosen) {
          const entries = values.subarray(row * cols, (row + 1) * cols);
          if (hasTwoNonzeros(entries)) visit(entries, A.dense.columns, i);
          i++;
        }
        continue;
      }
      const { indptr, indices, values } = selectRows(A, Int32Array.from(chosen)).toSparse();
      for (let k = 0; k < chosen.length; k++, i++) {
        const entries = values.subarray(indptr[k], indptr[k + 1]);
        if (hasTwoNonzeros(entries)) visit(entries, indices.subarray(indptr[k], indptr[k + 1]), i);
      }
    }
  }
}

const hasTwoNonzeros = (entries: Vec): boolean => entries.findIndex(Boolean) < entries.findLastIndex(Boolean);
