import { addRowGram, choleskySolve } from '../dense.js';
import type { Vec } from '../types.js';
import { indexVector, vector, withWorkspace } from '../workspace.js';
import type { BackEnd, Block, CoupledBlocks, FreeVariables } from './block.js';
import { choleskyCost, KERNEL_COST, SCALAR_COST } from './costs.js';
import { factorDense } from './dense-factor.js';

/** How many entries of the stacked rows are copied out at a time. */
const CHUNK_ENTRIES = 1 << 21;
const OVERHEAD = 20_000;

/** Cholesky factorisation of diag(e) + A·diag(1/d)·Aᵀ on the rows that are not dropped. It needs d > 0. */
export class DenseDual implements BackEnd {
  private readonly height: number;
  private state: ReturnType<typeof allocate> | null = null;
  private count = 0;

  constructor(private readonly blocks: CoupledBlocks) {
    this.height = blocks.rows.reduce((total, { A }) => total + A.rows, 0);
  }

  cost(freeCount: number): number {
    const { height, blocks } = this;
    if (blocks.quadratics.length > 0) return Infinity;
    const copying = blocks.rows.reduce((total, { A }) => total + A.nonzeros, 0);
    const products = height * freeCount * (SCALAR_COST / 2 + (KERNEL_COST * height) / 2);
    return OVERHEAD + choleskyCost(height) + products + (SCALAR_COST / 2) * copying;
  }

  bytes(freeCount: number): number {
    return 8 * (this.height ** 2 + Math.min(CHUNK_ENTRIES, this.height * freeCount));
  }

  factor(d: Vec, e: Vec, free: FreeVariables): number {
    const { inverse, slotOf, factors } = (this.state ??= allocate(this.blocks, this.height));
    for (let j = 0; j < inverse.length; j++) inverse[j] = free.place[j] < 0 ? 0 : 1 / d[j];
    let count = 0;
    for (const { A, offset } of this.blocks.rows) {
      for (let r = offset; r < offset + A.rows; r++) slotOf[r] = e[r] === Infinity ? -1 : count++;
    }
    this.count = count;
    return factorDense(factors, count, () => this.assemble(e, free));
  }

  private assemble(e: Vec, free: FreeVariables): void {
    const { count } = this;
    const { inverse, slotOf, factors } = this.state!;
    if (count === 0) return;
    for (let r = 0; r < e.length; r++) if (slotOf[r] >= 0) factors[slotOf[r] * (count + 1)] = e[r];
    const width = Math.max(1, Math.min(free.count, Math.floor(CHUNK_ENTRIES / count)));
    for (let from = 0; from < free.count; from += width) {
      const cols = Math.min(width, free.count - from);
      withWorkspace(() => {
        const values = vector(count * cols);
        const weights = vector(cols);
        for (let k = 0; k < cols; k++) weights[k] = inverse[free.list[from + k]];
        for (const block of this.blocks.rows) copyColumns(block, slotOf, free, from, cols, values);
        addRowGram({ format: 'dense', rows: count, cols, values }, weights, null, factors);
      });
    }
  }

  solve(x: Vec, y: Vec | null): void {
    if (!this.state) throw new Error('Nothing has been factorised');
    const { inverse, slotOf, factors, packed, scaled, byBlock } = this.state;
    for (let j = 0; j < inverse.length; j++) scaled[j] = inverse[j] === 0 ? 0 : inverse[j] * x[j];
    for (const { A, offset, scratch } of byBlock) {
      A.times(scaled, scratch);
      for (let i = 0, r = offset; i < A.rows; i++, r++) {
        if (slotOf[r] >= 0) packed[slotOf[r]] = scratch[i] - (y ? y[r] : 0);
      }
    }
    choleskySolve(factors, this.count, packed);
    for (const { A, offset, scratch } of byBlock) {
      for (let i = 0, r = offset; i < A.rows; i++, r++) scratch[i] = slotOf[r] < 0 ? 0 : packed[slotOf[r]];
      y?.set(scratch, offset);
      A.addTransposeTimes(scratch, x, -1);
    }
    for (let j = 0; j < inverse.length; j++) x[j] = inverse[j] === 0 ? 0 : inverse[j] * x[j];
  }
}

function allocate({ dimension, rowCount, rows }: CoupledBlocks, height: number) {
  return {
    factors: vector(height * height),
    inverse: vector(dimension),
    scaled: vector(dimension),
    packed: vector(height),
    slotOf: indexVector(rowCount).fill(-1),
    byBlock: rows.map(({ A, offset }) => ({ A, offset, scratch: vector(A.rows) })),
  };
}

/** Writes the block's kept rows, on free variables `from` to `from + cols − 1`, to their slots in `out`. */
function copyColumns(
  block: Block,
  slotOf: Int32Array,
  free: FreeVariables,
  from: number,
  cols: number,
  out: Vec,
) {
  const { A, offset } = block;
  const { list, place } = free;
  for (let i = 0; i < A.rows; i++) {
    if (slotOf[offset + i] < 0) continue;
    const at = slotOf[offset + i] * cols;
    if (A.dense && !A.dense.columns) {
      const { values } = A.dense.data;
      for (let k = 0, row = i * A.cols; k < cols; k++) out[at + k] = values[row + list[from + k]];
      continue;
    }
    const { indptr, indices, values } = block.sparse;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const k = place[indices[p]] - from;
      if (k >= 0 && k < cols) out[at + k] = values[p];
    }
  }
}
