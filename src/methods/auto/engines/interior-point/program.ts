import type { Interval, PricedRows } from '../../../../catalog/types.js';
import type { Matrix, SaddleBlocks, Vec } from '../../../../linalg/types.js';
import { maxAbs } from '../../../../linalg/vector.js';
import { filled, vector } from '../../../../linalg/workspace.js';
import { ConeLayout, type ConeRows } from './cones/layout.js';

/** Minimise Σ weight·½xᵀQx + linear·x + Σ ½Σᵢ weightsᵢ·((A·x)ᵢ − bᵢ)² + priced rows, within bounds and cones. */
export interface QuadraticProgram {
  dimension: number;
  quadratics: readonly { Q: Matrix; weight: number }[];
  linear: Vec;
  /** Relative errors in the objective are measured with this added. */
  constant: number;
  squares: readonly { A: Matrix; weights: Vec; b: Vec }[];
  bounds: Interval;
  rows: readonly PricedRows[];
  cones: readonly ConeRows[];
  /** Programs with one key have one pattern, which is analysed once. */
  patternKey?: object;
}

/** A vector with an entry for each variable, then each priced row, then each squared row; and views of it. */
export interface Stacked {
  all: Vec;
  variables: Vec;
  rows: Vec;
  blocks: Vec[];
  /** In a step, what follows the rows: see `ConeEquations`. */
  cones: Vec;
}

export function saddleBlocksOf({
  dimension,
  quadratics,
  rows,
  squares,
  patternKey,
}: QuadraticProgram): SaddleBlocks {
  return { dimension, quadratics, rows: [...rows, ...squares].map(({ A }) => A), patternKey };
}

/**
 * The program with variables and rows treated alike, as entries of v = (x, A·x). Each of the first
 * `limitedCount` entries has an interval, and a price for leaving it.
 */
export class Program {
  readonly dimension: number;
  readonly matrices: readonly Matrix[];
  readonly cones: ConeLayout | null;
  readonly limitedCount: number;
  readonly size: number;
  readonly lower: Vec;
  readonly upper: Vec;
  readonly price: Vec;
  /** The weights and targets of the squared rows. */
  readonly squareWeights: Vec;
  readonly squareTargets: Vec;
  readonly isLinear: boolean;
  /** Without one, multipliers of 0 are optimal at every feasible point. */
  readonly hasObjective: boolean;
  readonly fixedVariables: number[] = [];
  /** The rows that stand for price·|a·x − b|. */
  readonly kinks: number[] = [];
  /** For use within one call: room for two entries per variable and one per row. */
  readonly scratch: Vec;

  constructor(readonly qp: QuadraticProgram) {
    const { dimension, bounds, rows, squares, quadratics } = qp;
    this.dimension = dimension;
    this.matrices = saddleBlocksOf(qp).rows;
    this.cones = qp.cones.length > 0 ? new ConeLayout(qp.cones, dimension) : null;
    this.limitedCount = rows.reduce((total, { A }) => total + A.rows, dimension);
    this.size = squares.reduce((total, { A }) => total + A.rows, this.limitedCount);
    this.isLinear = quadratics.length === 0 && squares.length === 0;
    this.lower = joined([bounds, ...rows].map(({ lower }) => lower));
    this.upper = joined([bounds, ...rows].map(({ upper }) => upper));
    this.squareWeights = joined(squares.map(({ weights }) => weights));
    this.squareTargets = joined(squares.map(({ b }) => b));
    this.price = filled(this.limitedCount, Infinity);
    let offset = dimension;
    for (const { A, price } of rows) {
      if (price) this.price.set(price, offset);
      offset += A.rows;
    }
    for (let k = dimension; k < this.limitedCount; k++) {
      if (this.price[k] === 0)
        [this.lower[k], this.upper[k], this.price[k]] = [-Infinity, Infinity, Infinity];
      if (this.price[k] < Infinity && this.lower[k] === this.upper[k]) this.kinks.push(k);
    }
    for (let j = 0; j < dimension; j++) if (this.isPinned(j)) this.fixedVariables.push(j);
    this.scratch = vector(dimension + this.size);
    this.hasObjective = !this.isLinear || maxAbs(qp.linear) > 0 || this.price.some(Number.isFinite);
  }

  /** A fixed variable or a hard equality row. */
  isPinned(k: number): boolean {
    return this.lower[k] === this.upper[k] && this.price[k] === Infinity;
  }

  stacked(coneEntries = 0): Stacked {
    const { dimension, size } = this;
    const all = vector(size + coneEntries);
    let offset = this.dimension;
    const blocks = this.matrices.map((A) => all.subarray(offset, (offset += A.rows)));
    const [variables, rows] = [all.subarray(0, dimension), all.subarray(dimension, size)];
    return { all, variables, rows, blocks, cones: all.subarray(size) };
  }

  /** out's rows = A·x */
  multiplyRows(x: Vec, out: Stacked): void {
    this.matrices.forEach((A, block) => A.times(x, out.blocks[block]));
  }

  /** out += Aᵀ·(y's rows) */
  addRowCombination(y: Stacked, out: Vec): void {
    this.matrices.forEach((A, block) => A.addTransposeTimes(y.blocks[block], out));
  }

  /** out += Σ weight·Q·x */
  addCurvature(x: Vec, out: Vec): void {
    for (const { Q, weight } of this.qp.quadratics) Q.addTransposeTimes(x, out, weight);
  }
}

function joined(parts: Vec[]): Vec {
  const whole = vector(parts.reduce((total, part) => total + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
