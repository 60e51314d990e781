import type { SaddleBlocks, SaddleSolver, Vec } from '../types.js';
import { axpy, divide } from '../vector.js';
import { vector } from '../workspace.js';
import { Block, FreeVariables, type BackEnd, type CoupledBlocks } from './block.js';
import { SCALAR_COST } from './costs.js';
import { DenseDual } from './dense-dual.js';
import { DensePrimal } from './dense-primal.js';
import { SparseSaddle } from './sparse-saddle.js';

/** The sparse pattern is analysed only if this many dense factorisations would cost more than that. */
const EXPECTED_FACTORISATIONS = 8;
/** Stands in for a zero diagonal entry that may become a pivot, relative to its entry of Aᵀ·diag(1/e)·A. */
const ZERO_PIVOT_SHARE = 1e-11;

/** The vectors and lists that every back end keeps for a variable or a row. */
const BYTES_PER_NODE = 48;

/** Factorises by whichever of three back ends is cheapest for the variables that are free. */
export function saddleSolver(blocks: SaddleBlocks): SaddleSolver {
  return new Saddle(blocks);
}

interface State {
  free: FreeVariables;
  d: Vec;
  e: Vec;
  squares: Vec | null;
  /** Room for each selection's rows. */
  selected: Vec[];
}

class Saddle implements SaddleSolver {
  private readonly coupled: CoupledBlocks;
  private readonly diagonals: Block[] = [];
  private readonly selections: Block[] = [];
  private readonly primal: DensePrimal;
  private readonly dual: DenseDual;
  private readonly sparse: SparseSaddle;
  private leastSparseCost: number | null = null;
  private state: State | null = null;
  private chosen: BackEnd | null = null;

  constructor({ dimension, quadratics, rows, varying = [], patternKey }: SaddleBlocks) {
    const coupled: CoupledBlocks = (this.coupled = {
      dimension,
      rowCount: 0,
      quadratics: [],
      rows: [],
      patternKey,
    });
    for (const { Q, weight } of quadratics) {
      const block = new Block(Q, 0, weight, varying.includes(Q));
      (isDiagonal(block) ? this.diagonals : coupled.quadratics).push(block);
    }
    for (const A of rows) {
      if (A.selection) this.selections.push(new Block(A, coupled.rowCount));
      else if (A.rows > 0) coupled.rows.push(new Block(A, coupled.rowCount, 1, varying.includes(A)));
      coupled.rowCount += A.rows;
    }
    this.primal = new DensePrimal(coupled);
    this.dual = new DenseDual(coupled);
    this.sparse = new SparseSaddle(coupled);
  }

  get analysisCost(): number {
    return this.isSparseWorthAsking(this.coupled.dimension) ? this.sparse.analysisCost : 0;
  }

  cost(freeCount: number): number {
    const { dimension, rowCount } = this.coupled;
    return this.cheapest(freeCount).cost(freeCount) + SCALAR_COST * (dimension + rowCount);
  }

  bytes(freeCount: number): number {
    const { dimension, rowCount } = this.coupled;
    const chosen = this.cheapest(freeCount);
    if (chosen.cost(freeCount) === Infinity) return Infinity;
    return chosen.bytes(freeCount) + BYTES_PER_NODE * (dimension + rowCount);
  }

  factor(d: Vec, e: Vec, free: Uint8Array | null): number {
    const { dimension, rowCount } = this.coupled;
    this.state ??= {
      free: new FreeVariables(dimension),
      d: vector(dimension),
      e: vector(rowCount),
      squares: null,
      selected: this.selections.map(({ A }) => vector(A.rows)),
    };
    const { state } = this;
    state.free.choose(free);
    state.d.set(d);
    state.e.set(e);
    for (const block of this.diagonals) block.addDiagonal(state.d);
    for (const { A, offset } of this.selections) {
      const selection = A.selection!;
      for (let i = 0; i < selection.length; i++) state.d[selection[i]] += 1 / e[offset + i];
    }
    const chosen = (this.chosen = this.cheapest(state.free.count));
    if (chosen !== this.primal && state.d.includes(0)) this.liftZeroPivots(state);
    return chosen.factor(state.d, state.e, state.free);
  }

  hold(variables: number[]): boolean {
    return this.chosen === this.primal && this.primal.hold(variables);
  }

  solve(x: Vec, y: Vec | null): void {
    if (!this.chosen || !this.state) throw new Error('Nothing has been factorised');
    if (!y) return this.chosen.solve(x, null);
    const { e, selected } = this.state;
    this.selections.forEach((block, k) => {
      divide(block.within(y), block.within(e), selected[k]);
      block.A.addTransposeTimes(selected[k], x);
    });
    this.chosen.solve(x, y);
    this.selections.forEach((block, k) => {
      block.A.times(x, selected[k]);
      axpy(-1, block.within(y), selected[k]);
      divide(selected[k], block.within(e), block.within(y));
    });
  }

  private isSparseWorthAsking(freeCount: number): boolean {
    if (this.coupled.quadratics.some(({ A, varies }) => varies && A.dense)) return false;
    const dense = Math.min(this.primal.cost(freeCount), this.dual.cost(freeCount));
    if (dense * EXPECTED_FACTORISATIONS < this.sparse.analysisCost) return false;
    return dense === Infinity || dense > 3 * (this.leastSparseCost ??= this.sparse.leastCost());
  }

  private cheapest(freeCount: number): BackEnd {
    const { primal, dual, sparse } = this;
    const dense = primal.cost(freeCount) <= dual.cost(freeCount) ? primal : dual;
    return this.isSparseWorthAsking(freeCount) && sparse.cost() <= dense.cost(freeCount) ? sparse : dense;
  }

  private liftZeroPivots(state: State): void {
    const { dimension, quadratics, rows } = this.coupled;
    const { d, e } = state;
    const squares = (state.squares ??= vector(dimension)).fill(0);
    for (const block of rows) block.A.addColumnSquares(reciprocals(block.within(e)), squares);
    for (const { A, weight } of quadratics) A.addDiagonal(squares, weight);
    for (let j = 0; j < dimension; j++) if (d[j] === 0) d[j] = ZERO_PIVOT_SHARE * squares[j] || 1;
  }
}

function reciprocals(values: Vec): Vec {
  return values.map((value) => 1 / value);
}

function isDiagonal(block: Block): boolean {
  const Q = block.A;
  if (Q.nonzeros > Q.rows) return false;
  const { indptr, indices } = block.sparse;
  for (let i = 0; i < Q.rows; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) if (indices[p] !== i) return false;
  }
  return true;
}
