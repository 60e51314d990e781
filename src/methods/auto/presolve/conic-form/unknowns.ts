import { Affine } from '../../../../catalog/forms/affine.js';
import type { ValueAt } from '../../../../catalog/forms/writer.js';
import { canonical } from '../../../../catalog/sparse.js';
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import { embed, matrixFrom } from '../../../../linalg/matrix.js';
import type { Matrix, SparseData, Vec } from '../../../../linalg/types.js';
import { indexVector, vector } from '../../../../linalg/workspace.js';

const UNIT = [1];

/** A block is stored densely if it has this many entries, and they fill at least half of the columns in use. */
const DENSE_ENTRIES = 1024;

/** What the expressions of forms are made of: j >= 0 is variable j, and ~k is row k of the matrices in use. */
export class Unknowns {
  /** Of the added variables. */
  readonly lower: number[] = [];
  private readonly lifts: { first: number; best: (at: ValueAt) => ArrayLike<number> }[] = [];
  private readonly matrices: SparseData[] = [];
  private readonly matrixOfRow: number[] = [];
  private readonly placeOfRow: number[] = [];
  /** For each variable, where it stands in the row being written; stale places lie before that row. */
  private places: Float64Array | undefined;
  private written = 0;

  constructor(private readonly original: number) {}

  get dimension(): number {
    return this.original + this.lower.length;
  }

  variable(j: number): Affine {
    return new Affine([j], UNIT, 0);
  }

  add(count: number, best: (at: ValueAt) => ArrayLike<number>, lower = -Infinity): Affine[] {
    this.lifts.push({ first: this.dimension, best });
    const added = [];
    for (let k = 0; k < count; k++) {
      if (this.lower.length % 65_536 === 65_535) checkInterrupt();
      added.push(this.variable(this.dimension));
      this.lower.push(lower);
    }
    return added;
  }

  /** The entries of A·x. */
  rowsOf(A: Matrix | SparseData): Affine[] {
    checkInterrupt();
    const { matrices, matrixOfRow, placeOfRow } = this;
    matrices.push('toSparse' in A ? A.toSparse() : A);
    return Array.from({ length: A.rows }, (_, i) => {
      matrixOfRow.push(matrices.length - 1);
      return new Affine([~(placeOfRow.push(i) - 1)], UNIT, 0);
    });
  }

  /** The best values of the added variables at x. */
  lift(x: Vec): Vec {
    const whole = new Float64Array(this.dimension);
    whole.set(x.subarray(0, this.original));
    const at: ValueAt = (value) => {
      let sum = value.constant;
      this.forEachEntry(value, (j, entry) => (sum += entry * whole[j]));
      return sum;
    };
    for (const { first, best } of this.lifts) whole.set(best(at), first);
    return whole.subarray(this.original);
  }

  /** Visits an expression's coefficients of variables. A variable may come more than once. */
  forEachEntry({ unknowns, coefficients }: Affine, visit: (variable: number, entry: number) => void): void {
    for (let k = 0; k < unknowns.length; k++) {
      const [unknown, factor] = [unknowns[k], coefficients[k]];
      if (unknown >= 0) {
        visit(unknown, factor);
        continue;
      }
      const { indptr, indices, values } = this.matrices[this.matrixOfRow[~unknown]];
      const i = this.placeOfRow[~unknown];
      for (let p = indptr[i]; p < indptr[i + 1]; p++)
        if (values[p] !== 0) visit(indices[p], factor * values[p]);
    }
  }

  /** A row for each expression, without its constant. Call it once all variables have been added. */
  matrixOf(values: Affine[]): Matrix {
    const data = this.compress(values);
    return (data.values.length >= DENSE_ENTRIES && densely(data)) || matrixFrom(data);
  }

  private compress(expressions: Affine[]): SparseData {
    const places = (this.places ??= new Float64Array(this.dimension).fill(-1));
    const { written } = this;
    let most = 0;
    const tally = () => void most++;
    for (const value of expressions) this.forEachEntry(value, tally);
    const [indptr, indices, values] = [
      new Int32Array(expressions.length + 1),
      new Int32Array(most),
      new Float64Array(most),
    ];
    let [count, rowStart] = [0, 0];
    const put = (j: number, entry: number) => {
      if (places[j] < written + rowStart) {
        places[j] = written + count;
        indices[count++] = j;
      }
      values[places[j] - written] += entry;
    };
    expressions.forEach((value, i) => {
      if (i % 4096 === 4095) checkInterrupt();
      this.forEachEntry(value, put);
      indptr[i + 1] = rowStart = count;
    });
    this.written += count;
    const used = { indices: indices.subarray(0, count), values: values.subarray(0, count) };
    return canonical({ format: 'csr', rows: expressions.length, cols: this.dimension, indptr, ...used });
  }
}

function densely({ rows, cols, indptr, indices, values }: SparseData): Matrix | null {
  const positions = new Map<number, number>();
  for (const j of indices) {
    if (!positions.has(j)) positions.set(j, 0);
    if (rows * positions.size > 2 * indices.length) return null;
  }
  const columns = indexVector(positions.size);
  columns.set([...positions.keys()]);
  columns.sort().forEach((j, k) => positions.set(j, k));
  const dense = vector(rows * columns.length);
  for (let i = 0; i < rows; i++)
    for (let p = indptr[i]; p < indptr[i + 1]; p++)
      dense[i * columns.length + positions.get(indices[p])!] = values[p];
  return embed(matrixFrom({ format: 'dense', rows, cols: columns.length, values: dense }), columns, cols);
}
