import { matrixFrom } from '../../../../../linalg/matrix.js';
import type { Matrix, MatrixData, SparseData, Vec } from '../../../../../linalg/types.js';
import { indexVector, vector } from '../../../../../linalg/workspace.js';
import { emptyRows } from '../compressed.js';
import { SchurBlock } from './schur-block.js';
import type { Block } from './semidefinite.js';
import { SchurScratch } from './whole-rows.js';

/** The complement is stored densely if the blocks' shares, overlapping or not, add up to this much of it. */
const DENSE_SHARE = 0.3;

export function schurBlocksOf(blocks: readonly Block[], A: SparseData): SchurBlock[] {
  const counts = new Int32Array(A.cols);
  return blocks.map((block) => new SchurBlock(block, A, counts));
}

/** Aᵀ·H·A over all semidefinite cones, as the lower triangle of a quadratic that varies. */
export class SchurComplement {
  readonly Q: Matrix;
  readonly cost: number;
  private readonly parts: SchurBlock[];
  private readonly addresses: Int32Array[];
  private readonly values: Vec;
  private readonly scratch: SchurScratch;

  constructor(blocks: readonly Block[], A: SparseData, size: number) {
    const parts = (this.parts = schurBlocksOf(blocks, A));
    const covered = parts.reduce((total, { variables }) => total + variables.length ** 2, 0);
    this.addresses = parts.map(({ variables: { length } }) => indexVector((length * (length + 1)) / 2));
    const data = covered >= DENSE_SHARE * size * size ? this.layOutDense(size) : this.layOutSparse(size);
    this.Q = matrixFrom(data);
    this.values = (this.Q.dense?.data ?? this.Q.toSparse()).values;
    this.cost = parts.reduce((total, { cost }) => total + cost, 0);
    this.scratch = new SchurScratch(
      blocks.reduce((most, { n }) => Math.max(most, n), 0),
      size,
    );
  }

  update(): void {
    this.values.fill(0);
    this.parts.forEach((part, k) => part.addTo(this.values, this.addresses[k], this.scratch));
  }

  private layOutDense(size: number): MatrixData {
    this.parts.forEach(({ variables }, k) => {
      const addresses = this.addresses[k];
      for (let p = 0, at = 0; p < variables.length; p++) {
        const i = variables[p];
        for (let q = 0; q <= p; q++)
          addresses[at++] = variables[q] <= i ? i * size + variables[q] : variables[q] * size + i;
      }
    });
    return { format: 'dense', rows: size, cols: size, values: vector(size * size) };
  }

  private layOutSparse(size: number): MatrixData {
    const places = Array.from({ length: size }, (): { part: number; p: number }[] => []);
    this.parts.forEach(({ variables }, part) => variables.forEach((i, p) => places[i].push({ part, p })));
    const columns = new Int32Array(this.addresses.reduce((total, { length }) => total + length, 0));
    const starts = new Int32Array(size + 1);
    const addressOf = new Int32Array(size).fill(-1);
    let used = 0;
    for (let i = 0; i < size; starts[++i] = used) {
      for (const { part, p } of places[i]) {
        const { variables } = this.parts[part];
        for (let q = 0; q < variables.length; q++) {
          const j = variables[q];
          if (j > i) continue;
          if (addressOf[j] < starts[i]) columns[(addressOf[j] = used++)] = j;
          this.addresses[part][q <= p ? (p * (p + 1)) / 2 + q : (q * (q + 1)) / 2 + p] = addressOf[j];
        }
      }
    }
    const data = emptyRows(size, size, used);
    data.indptr.set(starts);
    data.indices.set(columns.subarray(0, used));
    return data;
  }
}
