// Where the matrix's entries are themselves variables, the Schur complement has a row for each of them.
// In the dual program it has one for each constraint (Löfberg, 2009).
import type { PricedRows } from '../../../../../catalog/types.js';
import { identity, matrixFrom } from '../../../../../linalg/matrix.js';
import { transposeSparse } from '../../../../../linalg/matrices/sparse-data.js';
import type { SparseData, Vec } from '../../../../../linalg/types.js';
import { axpy, combine, dot } from '../../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../../linalg/workspace.js';
import { pickingRows, RowBuilder } from '../compressed.js';
import type { ConeRows } from '../cones/layout.js';
import { emptyFinding, type Finding, type Reduction } from '../finding.js';
import type { QuadraticProgram } from '../program.js';

/** The dual is taken if its Schur complement has at most this share of the rows. */
const WORTHWHILE = 0.7;
const OPPOSITE = { point: 'point', farkas: 'ray', ray: 'farkas' } as const;

/** Of the dual program: the multipliers of the primal one. */
class Multipliers {
  /** Row k is what multiplier k adds to the gradient. */
  readonly slopes = new RowBuilder();
  readonly cost: number[] = [];
  readonly lower: number[] = [];
  readonly upper: number[] = [];

  /** Returns its index. */
  add(
    A: SparseData,
    row: number,
    factor: number,
    limit: number,
    lower = -Infinity,
    upper = Infinity,
  ): number {
    this.slopes.addRowOf(A, row, factor);
    this.slopes.endRow();
    this.lower.push(lower);
    this.upper.push(upper);
    return this.cost.push(factor * limit) - 1;
  }

  /** Returns where each row's multipliers begin, and where the last end. */
  addSides({ A, lower, upper, price }: PricedRows): number[] {
    const [data, starts] = [A.toSparse(), [this.cost.length]];
    for (let i = 0; i < A.rows; i++) {
      const most = price?.[i] ?? Infinity;
      if (lower[i] === upper[i]) this.add(data, i, 1, lower[i], -most, most);
      else {
        if (lower[i] > -Infinity) this.add(data, i, 1, lower[i], -most, 0);
        if (upper[i] < Infinity) this.add(data, i, 1, upper[i], 0, most);
      }
      starts.push(this.cost.length);
    }
    return starts;
  }
}

/**
 * The entries of one cone. Each has a multiplier of its own or, where it is factor·x[j] − apex for a variable j
 * that it owns, one that the equation of j gives. Mirrored entries share theirs.
 */
class Entries {
  /** A multiplier's index, or ~j. */
  readonly source: Int32Array;
  readonly factor: Vec;
  private readonly data: SparseData;

  constructor(
    readonly part: ConeRows,
    multipliers: Multipliers,
    isOwned: Uint8Array,
  ) {
    const { cone, apex, A } = part;
    const { indptr, indices, values } = (this.data = A.toSparse());
    const n = cone.kind === 'semidefinite' ? cone.size : 0;
    this.source = new Int32Array(A.rows);
    this.factor = new Float64Array(A.rows);
    for (let k = 0; k < A.rows; k++) {
      const mirror = n ? (k % n) * n + Math.floor(k / n) : k;
      if (mirror < k) continue;
      const p = indptr[k];
      const copies = mirror === k ? 1 : 2;
      const owns = n > 0 && indptr[k + 1] === p + 1 && values[p] !== 0 && !isOwned[indices[p]];
      if (owns) isOwned[indices[p]] = 1;
      this.source[k] = this.source[mirror] = owns
        ? ~indices[p]
        : multipliers.add(this.data, k, -copies, apex[k]);
      this.factor[k] = this.factor[mirror] = owns ? 1 / (copies * values[p]) : 1;
    }
  }

  /** The multipliers, in the dual cone, as a function of the dual's variables. */
  multiplierRows(columns: SparseData, linear: Vec): Omit<ConeRows, 'cone'> {
    const { source, factor } = this;
    const [rows, apex] = [new RowBuilder(), vector(source.length)];
    for (let k = 0; k < source.length; k++) {
      if (source[k] >= 0) rows.add(source[k], 1);
      else {
        rows.addRowOf(columns, ~source[k], factor[k]);
        apex[k] = -factor[k] * linear[~source[k]];
      }
      rows.endRow();
    }
    return { A: rows.matrix(columns.cols), apex };
  }

  /** The same, mapped so that they lie in a cone of this kind. */
  dualCone(multipliers: Omit<ConeRows, 'cone'>): ConeRows {
    const { cone } = this.part;
    if (cone.kind !== 'exponential' && cone.kind !== 'power') return { ...multipliers, cone };
    const rows = new RowBuilder();
    this.source.forEach((own, k) => {
      if (cone.kind === 'power') {
        const alpha = cone.alpha[Math.floor(k / 3)];
        rows.add(own, 1 / [alpha, 1 - alpha, 1][k % 3]);
      } else {
        if (k % 3 !== 1) rows.add(own, 1);
        if (k % 3 !== 2) rows.add(k % 3 === 0 ? own + 1 : own - 1, -1);
      }
      rows.endRow();
    });
    return { A: rows.matrix(multipliers.A.cols), apex: multipliers.apex, cone };
  }

  /** Sets the owned variables from the dual's multipliers of this cone, which are minus the entries. */
  writeVariables(negated: Vec, apexShare: number, x: Vec): void {
    const { source, data, part } = this;
    for (let k = 0; k < source.length; k++)
      if (source[k] < 0)
        x[~source[k]] = (apexShare * part.apex[k] - negated[k]) / data.values[data.indptr[k]];
  }
}

export function dualForm(qp: QuadraticProgram): Reduction | null {
  const { dimension: n, linear, bounds } = qp;
  const rowCount = [...qp.rows, ...qp.squares].reduce((total, { A }) => total + A.rows, 0);
  if (qp.quadratics.length > 0 || !qp.cones.some(isMatrix) || rowCount > 4 * n) return null;

  if (leastDualSize(qp) > WORTHWHILE * schurSize(qp)) return null;

  const multipliers = new Multipliers();
  const rowStarts = qp.rows.map((rows) => multipliers.addSides(rows));
  multipliers.addSides({ A: identity(n), ...bounds, price: null });
  const squareColumns = qp.squares.map(({ A, b, weights }) => {
    const data = A.toSparse();
    return Array.from(b, (target, i) => multipliers.add(data, i, Math.sqrt(weights[i]), target));
  });
  const isOwned = new Uint8Array(n);
  const entries = qp.cones.map((part) => new Entries(part, multipliers, isOwned));
  const dimension = multipliers.cost.length;
  if (dimension === 0) return null;

  const slopes = multipliers.slopes.matrix(n);
  const columns = transposeSparse(slopes.toSparse());
  const [cost, origin] = [copyOf(multipliers.cost), vector(n)];
  for (const own of entries) own.writeVariables(vector(own.source.length), 1, origin);
  const shift = vector(dimension);
  slopes.times(origin, shift);
  axpy(-1, shift, cost);
  const free = Array.from(isOwned.keys()).filter((j) => !isOwned[j]);
  const equations = new RowBuilder();
  for (const j of free) {
    equations.addRowOf(columns, j);
    equations.endRow();
  }
  const limit = copyOf(free.map((j) => -linear[j]));
  const coneMultipliers = entries.map((own) => own.multiplierRows(columns, linear));
  const dual: QuadraticProgram = {
    dimension,
    quadratics: [],
    linear: cost,
    constant: -qp.constant - dot(linear, origin),
    patternKey: qp.patternKey,
    squares: squareColumns.map((own) => ({
      A: matrixFrom(pickingRows(own, dimension)),
      weights: vector(own.length).fill(1),
      b: vector(own.length),
    })),
    bounds: { lower: copyOf(multipliers.lower), upper: copyOf(multipliers.upper) },
    rows: [{ A: equations.matrix(dimension), lower: limit, upper: limit, price: null }],
    cones: entries.map((own, k) => own.dualCone(coneMultipliers[k])),
  };
  if (schurSize(dual) > WORTHWHILE * schurSize(qp)) return null;

  const undo = ({ kind, x: y, rows: [prices], cones }: Finding): Finding => {
    const finding = emptyFinding(qp, OPPOSITE[kind]);
    const apexShare = kind === 'point' ? 1 : 0;
    free.forEach((j, k) => (finding.x[j] = -prices[k]));
    rowStarts.forEach((starts, block) => {
      const out = finding.rows[block];
      for (let i = 0; i < out.length; i++) for (let k = starts[i]; k < starts[i + 1]; k++) out[i] += y[k];
    });
    entries.forEach((own, k) => {
      own.writeVariables(cones[k], apexShare, finding.x);
      coneMultipliers[k].A.times(y, finding.cones[k]);
      combine(-1, finding.cones[k], apexShare, coneMultipliers[k].apex, finding.cones[k]);
    });
    return finding;
  };
  return { qp: dual, undo };
}

const isMatrix = ({ cone }: ConeRows): boolean => cone.kind === 'semidefinite';

/** The matrices have this many more entries than there are variables to own. */
function leastDualSize({ dimension, cones }: QuadraticProgram): number {
  return cones
    .filter(isMatrix)
    .reduce((total, { A }) => total + (A.rows + Math.sqrt(A.rows)) / 2, -dimension);
}

/** How many variables the semidefinite cones depend on. */
function schurSize({ dimension, cones }: QuadraticProgram): number {
  const squares = vector(dimension);
  for (const { A, cone } of cones) if (cone.kind === 'semidefinite') A.addColumnSquares(null, squares);
  return squares.reduce((count, square) => count + +(square > 0), 0);
}
