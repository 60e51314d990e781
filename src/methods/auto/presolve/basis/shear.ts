import { ExactSum } from '../../../../linalg/exact-sum.js';
import { embed, identity, matrixFrom } from '../../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import { ROUNDING } from '../../../tolerances.js';

/** Column `variable` gains these multiples of the columns `from`, which come before it among the changes. */
export interface Change {
  variable: number;
  from: number[];
  factors: number[];
  /** The column is a multiple of theirs in their rows, so what rounding leaves there is no data. */
  cancels?: boolean;
}

/** A factor with few digits leaves exact differences, and none that are mere noise. It moves by less than `slack`. */
export function roundTo(factor: number, slack: number): number {
  const step = 2 ** Math.floor(Math.log2(slack));
  return step * Math.round(factor / step);
}

/** x = T·u, where T is the identity plus the changes. Its products cancel, so they are summed exactly. */
export class Shear {
  private readonly pivots: Set<number>;
  private readonly sum = new ExactSum();

  constructor(
    private readonly changes: Change[],
    private readonly dimension: number,
  ) {
    this.pivots = new Set(changes.flatMap(({ from }) => from));
  }

  times(u: Vec): Vec {
    const x = copyOf(u);
    for (const k of this.pivots) {
      this.sum.startAt(u[k]);
      for (const { variable, from, factors } of this.changes)
        this.sum.addProduct(factors[from.indexOf(k)] ?? 0, u[variable]);
      x[k] = this.sum.value;
    }
    return x;
  }

  solve(x: Vec): Vec {
    const u = copyOf(x);
    for (const { variable, from, factors } of this.changes.toReversed()) {
      from.forEach((k, i) => {
        this.sum.startAt(u[k]);
        this.sum.addProduct(-factors[i], u[variable]);
        u[k] = this.sum.value;
      });
    }
    return u;
  }

  matrix(): Matrix {
    return this.after(identity(this.dimension));
  }

  /** c·T */
  afterRow(c: Vec): Vec {
    const row = copyOf(c);
    for (const change of this.changes) row[change.variable] = this.entry(change, (j) => c[j]);
    return row;
  }

  /** A·T, which is A itself if that uses none of the columns that are added to others. */
  after(A: Matrix): Matrix {
    const squares = vector(A.cols);
    A.addColumnSquares(null, squares);
    const changes = this.changes.filter(({ from }) => from.some((k) => squares[k] > 0));
    if (changes.length === 0) return A;
    const place = A.dense && placesOf(A.dense.columns, A.cols);
    if (!place || changes.some(({ variable }) => place[variable] < 0)) return this.afterSparse(A, changes);
    const { data, columns } = A.dense!;
    const values = copyOf(data.values);
    for (let first = 0; first < values.length; first += data.cols) {
      const read = (j: number) => (place[j] < 0 ? 0 : data.values[first + place[j]]);
      for (const change of changes) values[first + place[change.variable]] = this.entry(change, read);
    }
    return embed(matrixFrom({ ...data, values }), columns, A.cols);
  }

  private afterSparse(A: Matrix, changes: Change[]): Matrix {
    const { rows, cols, indptr, indices, values } = A.toSparse();
    const starts = new Int32Array(rows + 1);
    const [newIndices, newValues]: number[][] = [[], []];
    for (let i = 0; i < rows; starts[++i] = newIndices.length) {
      const row = new Map<number, number>();
      for (let p = indptr[i]; p < indptr[i + 1]; p++) row.set(indices[p], values[p]);
      const entries = changes.map((change) => this.entry(change, (j) => row.get(j) ?? 0));
      changes.forEach(({ variable }, k) => row.set(variable, entries[k]));
      for (const [j, value] of [...row].sort(([a], [b]) => a - b)) {
        if (value === 0) continue;
        newIndices.push(j);
        newValues.push(value);
      }
    }
    const data = {
      rows,
      cols,
      indptr: starts,
      indices: Int32Array.from(newIndices),
      values: copyOf(newValues),
    };
    return matrixFrom({ format: 'csr', ...data });
  }

  private entry({ variable, from, factors, cancels }: Change, read: (j: number) => number): number {
    const own = read(variable);
    this.sum.startAt(own);
    for (let i = 0; i < from.length; i++) this.sum.addProduct(factors[i], read(from[i]));
    return cancels && Math.abs(this.sum.value) <= ROUNDING * Math.abs(own) ? 0 : this.sum.value;
  }
}

/** Where each variable's column is stored, or −1. */
function placesOf(columns: Int32Array | null, dimension: number): Int32Array {
  const place = new Int32Array(dimension).map((_, j) => (columns ? -1 : j));
  columns?.forEach((j, k) => (place[j] = k));
  return place;
}
