import { requireLength } from '../../checks.js';
import { checkInterrupt } from '../../interrupt.js';
import { kernels } from '../../kernels/index.js';
import { FACTOR_PADDING, type PanelKernels, type SparseFactor } from '../../kernels/sparse-types.js';
import type { Vec } from '../../types.js';
import { indexVector, vector } from '../../workspace.js';
import type { LowerPart } from './graph.js';
import { Panels } from './panels.js';
import type { Pattern } from './symbolic.js';

const NONE = -1;

/**
 * L·D·Lᵀ, without pivoting, of a quasi-definite matrix: the first `positiveCount` nodes have positive pivots
 * and the rest negative ones.
 */
export class SparseLdl {
  private readonly state: SparseFactor;
  private readonly panels: PanelKernels;
  /** Where each entry of each part is added in the factor's values. */
  private readonly targets: Int32Array[];

  constructor(
    pattern: Pattern,
    private readonly parts: readonly LowerPart[],
    positiveCount: number,
  ) {
    const { order, panelCount, valueStart } = pattern;
    this.state = {
      pattern,
      positiveCount,
      values: vector(valueStart[panelCount] + FACTOR_PADDING),
      pivots: vector(order.length),
      magnitudes: vector(order.length),
      waiting: indexVector(panelCount),
      nextWaiting: indexVector(panelCount),
      nextRow: indexVector(panelCount),
      rowAddress: indexVector(order.length),
      replaced: indexVector(1),
      permuted: vector(order.length),
    };
    this.panels = kernels.panelsOf?.(this.state) ?? new Panels(this.state);
    this.targets = parts.map((part) => targetsOf(part, pattern));
  }

  /** A node with an infinite diagonal entry is dropped. Returns how many pivots were replaced. */
  factor(diagonal: Vec): number {
    const { pattern, waiting, replaced } = this.state;
    this.assemble(diagonal);
    waiting.fill(NONE);
    replaced[0] = 0;
    for (let s = 0; (s = this.panels.factorFrom(s)) < pattern.panelCount;) checkInterrupt();
    return replaced[0];
  }

  /** Solves in place. Dropped entries become 0. */
  solve(b: Vec): void {
    requireLength(b, this.state.pivots.length);
    this.panels.solve(b);
  }

  private assemble(diagonal: Vec): void {
    const { values, pivots, magnitudes } = this.state;
    const { order } = this.state.pattern;
    values.fill(0);
    for (let k = 0; k < order.length; k++) magnitudes[k] = Math.abs((pivots[k] = diagonal[order[k]]));
    this.parts.forEach(({ data, weight }, part) => {
      const targets = this.targets[part];
      const entries = data.values;
      for (let p = 0; p < targets.length; p++) {
        if (targets[p] !== NONE) values[targets[p]] += weight * entries[p];
      }
    });
  }
}

function targetsOf({ data, offset }: LowerPart, pattern: Pattern): Int32Array {
  const { place, panelOf, firstColumn, rowStart, rows, valueStart } = pattern;
  const { indptr, indices, values } = data;
  const targets = indexVector(indptr[data.rows]).fill(NONE);
  for (let r = 0; r < data.rows; r++) {
    for (let p = indptr[r]; p < indptr[r + 1]; p++) {
      if (indices[p] >= offset + r || values[p] === 0) continue;
      const row = Math.max(place[offset + r], place[indices[p]]);
      const column = Math.min(place[offset + r], place[indices[p]]);
      const s = panelOf[column];
      let low = rowStart[s];
      for (let high = rowStart[s + 1] - 1; low < high;) {
        const middle = (low + high) >> 1;
        if (rows[middle] < row) low = middle + 1;
        else high = middle;
      }
      const width = firstColumn[s + 1] - firstColumn[s];
      targets[p] = valueStart[s] + (low - rowStart[s]) * width + column - firstColumn[s];
    }
  }
  return targets;
}
