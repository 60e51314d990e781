import { matrixFrom } from '../../../../../linalg/matrix.js';
import type { Matrix, SparseData, Vec } from '../../../../../linalg/types.js';
import { indexVector, vector } from '../../../../../linalg/workspace.js';
import { emptyRows, pickingRows, RowBuilder, stackRows } from '../compressed.js';
import type { ConeLayout } from './layout.js';

/** The pattern of a `Frame`, to which each family adds its rows. */
export class FramePattern extends RowBuilder {
  auxiliaryCount = 0;

  constructor(private readonly layout: ConeLayout) {
    super();
  }

  /** Returns its column. */
  addAuxiliary(): number {
    return this.layout.vectorSize + this.auxiliaryCount++;
  }

  addFullRows(count: number, start: number, length: number): void {
    for (let i = 0; i < count; i++) {
      for (let k = 0; k < length; k++) this.add(start + k, 0);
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

  constructor(pattern: FramePattern, { vectorRows, vectorSize }: ConeLayout) {
    const extra = (this.auxiliaryCount = pattern.auxiliaryCount);
    const T = pattern.data(vectorSize + extra);
    this.compliance = vector(T.rows);
    this.forward = matrixFrom(T);
    this.backward = matrixFrom({ ...T, values: vector(T.values.length) });
    this.forwardValues = this.forward.toSparse().values;
    this.backwardValues = this.backward.toSparse().values;
    const cols = vectorRows.cols + extra;
    const auxiliaries = Array.from({ length: extra }, (_, k) => vectorRows.cols + k);
    const A = stackRows([vectorRows.toSparse(), pickingRows(auxiliaries, cols)], cols);
    const { product, mixing } = productPattern(T, A);
    this.rows = matrixFrom(product);
    this.rowValues = this.rows.toSparse().values;
    this.mixing = matrixFrom(mixing);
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
  const columns = new Int32Array(terms);
  const placeOf = new Int32Array(A.cols).fill(-1);
  let used = 0;
  for (let i = 0, term = 0; i < T.rows; indptr[++i] = used) {
    for (let p = T.indptr[i]; p < T.indptr[i + 1]; mixing.indptr[++p] = term) {
      for (let q = A.indptr[T.indices[p]], end = A.indptr[T.indices[p] + 1]; q < end; q++) {
        const j = A.indices[q];
        if (placeOf[j] < indptr[i]) columns[(placeOf[j] = used++)] = j;
        mixing.indices[term] = placeOf[j];
        mixing.values[term++] = A.values[q];
      }
    }
  }
  const product = { ...emptyRows(T.rows, A.cols, used), indptr };
  product.indices.set(columns.subarray(0, used));
  return { product, mixing: { ...mixing, cols: used } };
}
