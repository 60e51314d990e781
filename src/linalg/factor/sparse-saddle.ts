import type { Matrix, Vec } from '../types.js';
import { scale } from '../vector.js';
import { vector } from '../workspace.js';
import type { BackEnd, CoupledBlocks, FreeVariables } from './block.js';
import { choleskyCost, KERNEL_COST, SCALAR_COST } from './costs.js';
import { hasDenseGram } from './sparse/expansion.js';
import type { LowerPart } from './sparse/graph.js';
import { SparseLdl } from './sparse/ldl.js';
import { analyse, analysisCostOf, type Pattern } from './sparse/symbolic.js';

/** The last analysis of each list of matrices, under its first: a cost is often asked before the solve. */
const analyses = new WeakMap<object, { size: number; matrices: Matrix[]; pattern: Pattern | null }>();

/** Sparse L·D·Lᵀ of the whole quasi-definite matrix. Its nodes are the variables, then the coupled rows. */
export class SparseSaddle implements BackEnd {
  private readonly size: number;
  private analysis: { parts: LowerPart[]; pattern: Pattern | null } | null = null;
  private state: { ldl: SparseLdl; stacked: Vec; variables: Vec; rowParts: Vec[] } | null = null;

  constructor(private readonly blocks: CoupledBlocks) {
    this.size = blocks.rows.reduce((total, { A }) => total + A.rows, blocks.dimension);
  }

  /** What the first `cost` takes, and 0 after it. */
  get analysisCost(): number {
    if (this.analysis) return 0;
    const { quadratics, rows } = this.blocks;
    const entries = [...quadratics, ...rows].reduce((total, { A }) => total + A.nonzeros, 0);
    // Eliminating the longer side of a sparse matrix joins every pair of entries in each of its lines.
    const pairs = rows.reduce(
      (total, { A }) => total + (A.dense ? 0 : A.nonzeros ** 2 / Math.max(A.rows, A.cols)),
      0,
    );
    return analysisCostOf(this.size, entries) + 2 * SCALAR_COST * pairs;
  }

  /** A bound from below on `cost`, without analysis: a full block fills in on its shorter side at least. */
  leastCost(): number {
    let cost = 0;
    for (const block of [...this.blocks.quadratics, ...this.blocks.rows]) {
      if (block.sampleDensity() < 0.2) continue;
      const { rows, cols } = block.A.dense!.data;
      cost += KERNEL_COST * Math.min(rows, cols) * rows * cols;
    }
    const isCrowded = this.blocks.rows.some(
      (block) => !block.A.dense && !block.A.kronecker && hasDenseGram(block.sparse),
    );
    return isCrowded ? Math.max(cost, choleskyCost(this.blocks.dimension) / 2) : cost;
  }

  cost(): number {
    return this.analysed().pattern?.cost ?? Infinity;
  }

  /** The factor's values and rows, the matrix's entries with their places, and the lists of the pattern. */
  bytes(): number {
    const { parts, pattern } = this.analysed();
    if (!pattern) return Infinity;
    const entries = parts.reduce((total, { data }) => total + data.indptr[data.rows], 0);
    return (
      8 * pattern.valueStart[pattern.panelCount] +
      4 * (pattern.rows.length + pattern.targets.length) +
      12 * entries +
      72 * this.size
    );
  }

  factor(d: Vec, e: Vec, free: FreeVariables): number {
    const { dimension, quadratics, rows } = this.blocks;
    const { ldl, stacked, variables, rowParts } = (this.state ??= this.allocate());
    variables.set(d);
    if (free.count < dimension)
      for (let j = 0; j < dimension; j++) if (free.place[j] < 0) variables[j] = Infinity;
    for (const block of quadratics) block.addDiagonal(variables);
    rows.forEach((block, k) => {
      rowParts[k].set(block.within(e));
      scale(-1, rowParts[k]);
    });
    return ldl.factor(stacked);
  }

  solve(x: Vec, y: Vec | null): void {
    if (!this.state) throw new Error('Nothing has been factorised');
    const { dimension, rows } = this.blocks;
    const { ldl, stacked, variables, rowParts } = this.state;
    stacked.set(x);
    if (y) rows.forEach((block, k) => rowParts[k].set(block.within(y)));
    else stacked.fill(0, dimension);
    ldl.solve(stacked);
    x.set(variables);
    if (y) rows.forEach(({ offset }, k) => y.set(rowParts[k], offset));
  }

  private allocate() {
    const { dimension, rows } = this.blocks;
    const { parts, pattern } = this.analysed();
    if (!pattern) throw new RangeError('The factor does not fit in memory');
    const stacked = vector(this.size);
    let node = dimension;
    const rowParts = rows.map(({ A }) => stacked.subarray(node, (node += A.rows)));
    return {
      ldl: new SparseLdl(pattern, parts, dimension),
      stacked,
      variables: stacked.subarray(0, dimension),
      rowParts,
    };
  }

  private analysed(): { parts: LowerPart[]; pattern: Pattern | null } {
    if (this.analysis) return this.analysis;
    const parts = this.blocks.quadratics.map(({ sparse, weight, varies }) => ({
      data: sparse,
      offset: 0,
      weight,
      varies,
    }));
    let offset = this.blocks.dimension;
    for (const { sparse, varies } of this.blocks.rows) {
      parts.push({ data: sparse, offset, weight: 1, varies });
      offset += sparse.rows;
    }
    const matrices = [...this.blocks.quadratics, ...this.blocks.rows].map(({ A }) => A);
    const known = this.knownAnalysis(matrices) ?? {
      size: this.size,
      matrices,
      pattern: analyse(this.size, parts),
    };
    if (matrices.length > 0) analyses.set(this.blocks.patternKey ?? matrices[0], known);
    return (this.analysis = { parts, pattern: known.pattern });
  }

  private knownAnalysis(matrices: Matrix[]) {
    if (this.blocks.patternKey) return analyses.get(this.blocks.patternKey);
    const known = analyses.get(matrices[0]);
    const isSame = known?.size === this.size && known.matrices.length === matrices.length;
    return isSame && matrices.every((A, k) => A === known.matrices[k]) ? known : null;
  }
}
