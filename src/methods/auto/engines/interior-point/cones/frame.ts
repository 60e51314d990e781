import { SparseMatrix } from '../../../../../linalg/matrices/stored.js';
import type { Matrix, SparseData, Vec } from '../../../../../linalg/types.js';
import { indexVector, vector } from '../../../../../linalg/workspace.js';
import { emptyRows, pickingRows, stackRows } from '../compressed.js';
import type { ConeLayout } from './layout.js';

/** The pattern of a `Frame`, to which each family adds its rows. */
export class FramePattern {
  auxiliaryCount = 0;
  rows = 0;
  entries = 0;
  private readonly indptr: Int32Array;
  private readonly indices: Int32Array;

  /** No cone takes more than two rows or four entries for each of its own. */
  constructor(private readonly layout: ConeLayout) {
    this.indptr = indexVector(2 * layout.vectorSize + 1);
    this.indices = indexVector(4 * layout.vectorSize);
  }

  add(column: number): void {
    this.indices[this.entries++] = column;
  }

  endRow(): void {
    this.indptr[++this.rows] = this.entries;
  }

  /** With room for values. */
  data(): SparseData {
    const { rows, indptr, indices } = this;
    const cols = this.layout.vectorSize + this.auxiliaryCount;
    return { format: 'csr', rows, cols, indptr, indices, values: vector(this.entries) };
  }

  /** Returns its column. */
  addAuxiliary(): number {
    return this.layout.vectorSize + this.auxiliaryCount++;
  }

  addFullRows(count: number, start: number, length: number): void {
    for (let i = 0; i < count; i++) {
      for (let k = 0; k < length; k++) this.add(start + k);
      this.endRow();
    }
  }
}

/**
 * The scalings of the cones of vectors, as H = Tᵀ·diag(1/compliance)·T. H has eigenvalues from μ to 1/μ and
 * would lose the small ones if it were formed. T is well conditioned, and T·A is a block of ordinary rows.
 * A large cone has an auxiliary variable, a further column of T, over which vᵀHv is a minimum.
 */
export class Frame {
  readonly auxiliaryCount: number;
  readonly compliance: Vec;
  /** T, and T⁻ᵀ in the same pattern. The families write their values. */
  readonly forward: Matrix;
  readonly backward: Matrix;
  readonly forwardValues: Vec;
  readonly backwardValues: Vec;
  /** T·A, on x and then the auxiliary variables. */
  readonly rows: Matrix;
  private readonly rowValues: Vec;
  /** Takes the values of T to those of T·A. */
  private readonly mixing: Matrix;

  constructor(pattern: FramePattern, { vectorRows }: ConeLayout) {
    const extra = (this.auxiliaryCount = pattern.auxiliaryCount);
    const T = pattern.data();
    this.compliance = vector(T.rows);
    this.forward = new SparseMatrix(T);
    this.forwardValues = T.values;
    this.backwardValues = vector(T.values.length);
    this.backward = new SparseMatrix({ ...T, values: this.backwardValues });
    const cols = vectorRows.cols + extra;
    const auxiliaries = Array.from({ length: extra }, (_, k) => vectorRows.cols + k);
    const A = stackRows([vectorRows.toSparse(), pickingRows(auxiliaries, cols)], cols);
    const { product, mixing } = productPattern(T, A);
    this.rows = new SparseMatrix(product);
    this.rowValues = product.values;
    this.mixing = new SparseMatrix(mixing);
  }

  /** Call once the families have written T. */
  update(): void {
    this.mixing.addTransposeTimes(this.forwardValues, this.rowValues.fill(0));
  }
}

/** Row p of `mixing` holds the row of A that T's entry p multiplies, at its places in the product. */
function productPattern(T: SparseData, A: SparseData): { product: SparseData; mixing: SparseData } {
  const count = T.indptr[T.rows];
  let terms = 0;
  for (let p = 0; p < count; p++) terms += A.indptr[T.indices[p] + 1] - A.indptr[T.indices[p]];
  const mixing = emptyRows(count, 0, terms);
  const indptr = indexVector(T.rows + 1);
  const columns = indexVector(terms);
  const placeOf = indexVector(A.cols).fill(-1);
  const { indptr: starts, indices: places, values: entries } = mixing;
  let used = 0;
  for (let i = 0, term = 0; i < T.rows; indptr[++i] = used) {
    for (let p = T.indptr[i]; p < T.indptr[i + 1]; starts[++p] = term) {
      for (let q = A.indptr[T.indices[p]], end = A.indptr[T.indices[p] + 1]; q < end; q++) {
        const j = A.indices[q];
        if (placeOf[j] < indptr[i]) columns[(placeOf[j] = used++)] = j;
        places[term] = placeOf[j];
        entries[term++] = A.values[q];
      }
    }
  }
  const product = { ...T, cols: A.cols, indptr, indices: columns, values: vector(used) };
  return { product, mixing: { ...mixing, cols: used } };
}
