import { requireLength } from '../../checks.js';
import { checkInterrupt } from '../../interrupt.js';
import { kernels } from '../../kernels/index.js';
import { FACTOR_PADDING, type PanelKernels, type SparseFactor } from '../../kernels/sparse-types.js';
import { SparseMatrix } from '../../matrices/stored.js';
import type { Matrix, Vec } from '../../types.js';
import { abs, gather } from '../../vector.js';
import { indexVector, resident, vector } from '../../workspace.js';
import type { LowerPart } from './graph.js';
import type { Pattern } from './symbolic.js';

const NONE = -1;
const KERNEL_LISTS = [
  'order',
  'panelOf',
  'firstColumn',
  'rowStart',
  'rows',
  'valueStart',
  'targetStart',
  'targets',
] as const;

/** Where the values of a part that varies come from. */
interface Copy {
  from: Vec;
  /** Null if they are all taken. */
  positions: Int32Array | null;
  to: Vec;
}

/**
 * L·D·Lᵀ, without pivoting, of a quasi-definite matrix: the first `positiveCount` nodes have positive pivots
 * and the rest negative ones.
 */
export class SparseLdl {
  private readonly state: SparseFactor;
  private readonly panels: PanelKernels;
  /** One row for each part, holding its entries at their places among the factor's values. */
  private readonly entries: Matrix;
  private readonly weights: Vec;
  private readonly copies: Copy[] = [];

  constructor(pattern: Pattern, parts: readonly LowerPart[], positiveCount: number) {
    const { order, panelCount, valueStart } = pattern;
    this.state = {
      pattern: inKernelMemory(pattern),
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
    this.panels = kernels.panelsOf(this.state);
    this.entries = placedEntries(parts, pattern, this.copies);
    this.weights = Float64Array.from(parts, ({ weight }) => weight);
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
    gather(diagonal, this.state.pattern.order, pivots);
    abs(pivots, magnitudes);
    for (const { from, positions, to } of this.copies) {
      if (positions) gather(from, positions, to);
      else to.set(from);
    }
    this.entries.addTransposeTimes(this.weights, values.fill(0));
  }
}

function inKernelMemory(pattern: Pattern): Pattern {
  const moved = { ...pattern };
  for (const list of KERNEL_LISTS) moved[list] = resident(pattern[list]);
  return moved;
}

function placedEntries(parts: readonly LowerPart[], pattern: Pattern, copies: Copy[]): Matrix {
  const most = parts.reduce((total, { data }) => total + data.indptr[data.rows], 0);
  const [starts, places, entries] = [indexVector(parts.length + 1), indexVector(most), vector(most)];
  parts.forEach(({ data: { rows, indptr, indices, values }, offset, varies }, part) => {
    const positions = indexVector(varies ? indptr[rows] : 0);
    let count = starts[part];
    for (let r = 0; r < rows; r++) {
      for (let p = indptr[r]; p < indptr[r + 1]; p++) {
        if (indices[p] >= offset + r || (values[p] === 0 && !varies)) continue;
        if (varies) positions[count - starts[part]] = p;
        places[count] = addressOf(pattern, offset + r, indices[p]);
        entries[count++] = values[p];
      }
    }
    starts[part + 1] = count;
    const to = entries.subarray(starts[part], count);
    if (varies && to.length === indptr[rows])
      copies.push({ from: values.subarray(0, to.length), positions: null, to });
    else if (varies) copies.push({ from: values, positions: positions.subarray(0, to.length), to });
  });
  const cols = pattern.valueStart[pattern.panelCount];
  return new SparseMatrix({
    format: 'csr',
    rows: parts.length,
    cols,
    indptr: starts,
    indices: places,
    values: entries,
  });
}

/** Where the entry that joins nodes i and j is stored. */
function addressOf(
  { place, panelOf, firstColumn, rowStart, rows, valueStart }: Pattern,
  i: number,
  j: number,
): number {
  const row = Math.max(place[i], place[j]);
  const column = Math.min(place[i], place[j]);
  const s = panelOf[column];
  let low = rowStart[s];
  for (let high = rowStart[s + 1] - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (rows[middle] < row) low = middle + 1;
    else high = middle;
  }
  const width = firstColumn[s + 1] - firstColumn[s];
  return valueStart[s] + (low - rowStart[s]) * width + column - firstColumn[s];
}
