import { choleskySolve } from '../dense.js';
import type { DenseData, SparseData, Vec } from '../types.js';
import { axpy } from '../vector.js';
import { indexVector, vector } from '../workspace.js';
import type { BackEnd, Block, CoupledBlocks, FreeVariables } from './block.js';
import { choleskyCost, MAX_FACTOR_ENTRIES, SCALAR_COST } from './costs.js';
import { factorDense } from './dense-factor.js';
import { GramCache } from './gram-cache.js';
import { HeldVariables } from './held-variables.js';
import { SparseGram } from './sparse-gram.js';

/** A factor of at least this size is kept while no more than this share of its variables are held. */
const HOLDING = { size: 500, share: 0.25 };

/** Cholesky factorisation of diag(d) + Σ weight·Q + Aᵀ·diag(1/e)·A on the free variables. */
export class DensePrimal implements BackEnd {
  private readonly grams = new Map<Block, GramCache>();
  private readonly sparseGrams = new Map<Block, SparseGram>();
  private factors: Vec | null = null;
  private state: ReturnType<typeof allocate> | null = null;
  private free: FreeVariables | null = null;
  private held: HeldVariables | null = null;

  constructor(private readonly blocks: CoupledBlocks) {}

  cost(freeCount: number): number {
    const { dimension, quadratics, rows } = this.blocks;
    const share = freeCount / Math.max(1, dimension);
    let cost = choleskyCost(freeCount);
    for (const { A } of quadratics) cost += (SCALAR_COST / 2) * share * A.nonzeros;
    for (const block of rows) {
      const { A } = block;
      const gram = Math.min(freeCount, A.dense?.data.cols ?? dimension);
      const fresh = GramCache.freshCost(A.rows, gram);
      if (isNearlyDense(block))
        cost += (this.grams.get(block)?.cost(gram) ?? fresh) + SCALAR_COST * gram * gram;
      else cost += SparseGram.cost(A.rows, share * A.nonzeros);
    }
    return cost;
  }

  /** The factor, then each block's Gram matrix and dense copy, or its transpose and its rows so far. */
  bytes(freeCount: number): number {
    let bytes = 8 * freeCount ** 2;
    for (const block of this.blocks.rows) {
      const { A } = block;
      if (!isNearlyDense(block)) bytes += (A.kronecker ? 36 : 24) * A.nonzeros;
      else
        bytes +=
          8 * Math.min(freeCount, A.dense?.data.cols ?? A.cols) ** 2 + (A.dense ? 0 : 8 * A.rows * A.cols);
    }
    return bytes;
  }

  factor(d: Vec, e: Vec, free: FreeVariables): number {
    const { dimension, quadratics, rows } = this.blocks;
    const { count, list } = (this.free = free);
    const state = (this.state ??= allocate(this.blocks));
    if (!this.factors || this.factors.length < count * count) {
      this.factors = vector(Math.min(dimension ** 2, 2 * count * count, MAX_FACTOR_ENTRIES));
    }
    const out = this.factors;
    state.e.set(e);
    this.held?.reset(out, count);
    return factorDense(out, count, () => {
      for (let k = 0; k < count; k++) out[k * count + k] = d[list[k]];
      for (const block of quadratics) addQuadratic(block, free, out);
      for (const block of rows) {
        if (isNearlyDense(block)) this.addDenseRows(block, block.within(e), free, state.places, out);
        else this.sparseGramOf(block).addTo(out, block.within(e), free);
      }
    });
  }

  /** Holds more of the factor's variables at 0. After false, the next call must be `factor`. */
  hold(variables: number[]): boolean {
    const { factors, free } = this;
    if (!factors || !free || free.count < HOLDING.size || variables.length > HOLDING.share * free.count)
      return false;
    if (!this.held || this.held.largestSize < free.count) {
      const size = Math.min(this.blocks.dimension, Math.ceil(1.2 * free.count));
      this.held = new HeldVariables(size, Math.floor(HOLDING.share * size));
      this.held.reset(factors, free.count);
    }
    return this.held.add(variables.map((j) => free.place[j]));
  }

  solve(x: Vec, y: Vec | null): void {
    const { state, free, factors } = this;
    if (!state || !free || !factors) throw new Error('Nothing has been factorised');
    const { packed, e, byBlock } = state;
    const { count, list, place } = free;
    for (const { A, offset, scratch } of y ? byBlock : []) {
      for (let i = 0; i < A.rows; i++)
        scratch[i] = e[offset + i] === Infinity ? 0 : y![offset + i] / e[offset + i];
      A.addTransposeTimes(scratch, x);
    }
    for (let k = 0; k < count; k++) packed[k] = x[list[k]];
    if (this.held?.count) this.held.solve(packed);
    else choleskySolve(factors, count, packed);
    for (let j = 0; j < place.length; j++) x[j] = place[j] < 0 ? 0 : packed[place[j]];
    if (!y) return;
    for (const { A, offset, scratch } of byBlock) {
      A.times(x, scratch);
      for (let i = 0, r = offset; i < A.rows; i++, r++)
        y[r] = e[r] === Infinity ? 0 : (scratch[i] - y[r]) / e[r];
    }
  }

  private sparseGramOf(block: Block): SparseGram {
    if (!this.sparseGrams.has(block)) this.sparseGrams.set(block, new SparseGram(block.sparse, block.varies));
    return this.sparseGrams.get(block)!;
  }

  private addDenseRows(block: Block, e: Vec, free: FreeVariables, places: Int32Array, out: Vec): void {
    const { dense, cols } = block.A;
    let gram = this.grams.get(block);
    if (!gram) this.grams.set(block, (gram = new GramCache(dense?.data ?? expand(block.sparse))));
    else if (block.varies) {
      expand(block.sparse, gram.data.values);
      gram.forget();
    }
    const { wanted } = this.state!;
    let count = 0;
    for (let j = 0, stored = dense?.data.cols ?? cols; j < stored; j++) {
      const place = free.place[dense?.columns?.[j] ?? j];
      if (place < 0) continue;
      wanted[count] = j;
      places[count++] = place;
    }
    gram.addTo(out, free.count, e, wanted.subarray(0, count), places);
  }
}

function allocate({ dimension, rowCount, rows }: CoupledBlocks) {
  return {
    e: vector(rowCount),
    packed: vector(dimension),
    places: indexVector(dimension),
    wanted: indexVector(dimension),
    byBlock: rows.map(({ A, offset }) => ({ A, offset, scratch: vector(A.rows) })),
  };
}

/** From this density on, the dense kernel beats summing outer products. */
function isNearlyDense({ A }: Block): boolean {
  const entries = A.rows * A.cols;
  return !!A.dense || (A.nonzeros > 0.25 * entries && entries <= MAX_FACTOR_ENTRIES / 4);
}

function expand({ rows, cols, indptr, indices, values }: SparseData, dense = vector(rows * cols)): DenseData {
  for (let i = 0; i < rows; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) dense[i * cols + indices[p]] = values[p];
  }
  return { format: 'dense', rows, cols, values: dense };
}

function addQuadratic(block: Block, { count, list, place }: FreeVariables, out: Vec): void {
  const { A, weight } = block;
  if (A.dense && !A.dense.columns) {
    const { values, cols } = A.dense.data;
    if (count === cols) return axpy(weight, values, out.subarray(0, values.length));
    for (let a = 0; a < count; a++) {
      const row = list[a] * cols;
      for (let b = 0; b <= a; b++) out[a * count + b] += weight * values[row + list[b]];
    }
    return;
  }
  const { indptr, indices, values } = block.sparse;
  for (let a = 0; a < count; a++) {
    for (let p = indptr[list[a]], end = indptr[list[a] + 1]; p < end; p++) {
      const b = place[indices[p]];
      if (b >= 0 && b <= a) out[a * count + b] += weight * values[p];
    }
  }
}
