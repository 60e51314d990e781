import { matrixFrom } from '../../../../../linalg/matrix.js';
import type { SparseData, Vec } from '../../../../../linalg/types.js';
import { maxAbs } from '../../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../../linalg/workspace.js';
import { RowBuilder } from '../compressed.js';
import type { ConeRows } from '../cones/layout.js';
import type { Finding, Reduction } from '../finding.js';
import type { QuadraticProgram } from '../program.js';

/** Mirrored data that differ by this share of their row, and of their column, were meant to be equal. */
const SKEW_NOISE = 1e-10;

/** Replaces each semidefinite matrix by its symmetric part, and holds its skew part at 0 by equations. */
export function equateMirrors(qp: QuadraticProgram): Reduction | null {
  const equations = new RowBuilder();
  const limits: number[] = [];
  const places: { cone: number; first: number; second: number }[] = [];
  const pair = new RowPair(qp.dimension);
  const cones = qp.cones.map((part, index): ConeRows => {
    if (part.cone.kind !== 'semidefinite') return part;
    const [n, A] = [part.cone.size, part.A.toSparse()];
    if (isSymmetric(n, A, part.apex)) return part;
    const [means, apex, apexNoise] = [new RowBuilder(), vector(n * n), SKEW_NOISE * maxAbs(part.apex)];
    const columnSquares = vector(qp.dimension);
    part.A.addColumnSquares(null, columnSquares);
    for (let first = 0; first < n * n; first++) {
      const second = (first % n) * n + Math.floor(first / n);
      pair.load(A, first, second);
      pair.addMeanTo(means);
      apex[first] = (part.apex[first] + part.apex[second]) / 2;
      if (first >= second) continue;
      const skew = part.apex[first] - part.apex[second];
      if (!pair.addDifferenceTo(equations, columnSquares) && Math.abs(skew) <= apexNoise) continue;
      equations.endRow();
      limits.push(skew);
      places.push({ cone: index, first, second });
    }
    return { cone: part.cone, A: means.matrix(qp.dimension), apex };
  });
  if (cones.every((part, k) => part === qp.cones[k])) return null;
  const limit = copyOf(limits);
  const added = { A: matrixFrom(equations.data(qp.dimension)), lower: limit, upper: limit, price: null };
  const undo = (finding: Finding): Finding => {
    const skews = finding.rows[qp.rows.length];
    places.forEach(({ cone, first, second }, k) => {
      finding.cones[cone][first] += skews[k];
      finding.cones[cone][second] -= skews[k];
    });
    return { ...finding, rows: finding.rows.slice(0, qp.rows.length) };
  };
  return { qp: { ...qp, cones, rows: [...qp.rows, added] }, undo };
}

/** Entry for entry, in the order stored. */
function isSymmetric(n: number, { indptr, indices, values }: SparseData, apex: Vec): boolean {
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const first = j * n + i;
      const second = i * n + j;
      const shift = indptr[second] - indptr[first];
      if (apex[first] !== apex[second] || indptr[second + 1] - indptr[first + 1] !== shift) return false;
      for (let p = indptr[first]; p < indptr[first + 1]; p++)
        if (indices[p] !== indices[p + shift] || values[p] !== values[p + shift]) return false;
    }
  }
  return true;
}

/** Two sparse rows, side by side. */
class RowPair {
  private readonly columns: number[] = [];
  private readonly first: Vec;
  private readonly second: Vec;
  private largest = 0;

  constructor(cols: number) {
    [this.first, this.second] = [new Float64Array(cols), new Float64Array(cols)];
  }

  load(A: SparseData, first: number, second: number): void {
    for (const j of this.columns) this.first[j] = this.second[j] = 0;
    this.columns.length = this.largest = 0;
    this.scatter(A, first, this.first);
    this.scatter(A, second, this.second);
  }

  private scatter({ indptr, indices, values }: SparseData, row: number, out: Vec): void {
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      if (values[p] === 0) continue;
      if (this.first[indices[p]] === 0) this.columns.push(indices[p]);
      out[indices[p]] = values[p];
      this.largest = Math.max(this.largest, Math.abs(values[p]));
    }
  }

  addMeanTo(rows: RowBuilder): void {
    for (const j of this.columns) rows.add(j, (this.first[j] + this.second[j]) / 2);
    rows.endRow();
  }

  /** Leaves the row open, and returns whether it has an entry. */
  addDifferenceTo(rows: RowBuilder, columnSquares: Vec): boolean {
    const before = rows.entries;
    for (const j of this.columns) {
      const difference = this.first[j] - this.second[j];
      const neighbours = Math.min(this.largest, Math.sqrt(columnSquares[j]));
      if (Math.abs(difference) > SKEW_NOISE * neighbours) rows.add(j, difference);
    }
    return rows.entries > before;
  }
}
