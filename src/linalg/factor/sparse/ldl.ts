import { gemm } from '../../dense.js';
import { checkInterrupt } from '../../interrupt.js';
import type { Vec } from '../../types.js';
import { indexVector, vector } from '../../workspace.js';
import type { LowerPart } from './graph.js';
import { backward, forward } from './substitute.js';
import type { Pattern } from './symbolic.js';

const NONE = -1;
/** Smaller products are faster in a plain loop than through the dense kernel. */
const KERNEL_WORK = 1500;
/** A panel's columns are eliminated this many at a time, with the dense kernel in between. */
const STRIP_WIDTH = 8;
const WORK_BETWEEN_CHECKS = 1 << 21;
/** A pivot this small, beside the terms summed into it, is rounding error. */
const LOST_PIVOT = 4 * Number.EPSILON;
/** Its replacement stays small, so that refinement can still solve its equation. */
const LEAST_PIVOT = 1e-14;

/**
 * Left-looking supernodal L·D·Lᵀ, without pivoting, of a quasi-definite matrix: the first `positiveCount`
 * nodes have positive pivots and the rest negative ones.
 */
export class SparseLdl {
  private readonly values: Vec;
  /** D, with 0 for a dropped node. */
  private readonly pivots: Vec;
  /** Σ|terms| of each pivot. */
  private readonly magnitudes: Vec;
  /** Where each entry of each part is added in `values`. */
  private readonly targets: Int32Array[];
  /** Lists of the finished panels that update a panel next, and from which of their rows. */
  private readonly waiting: Int32Array;
  private readonly nextWaiting: Int32Array;
  private readonly nextRow: Int32Array;
  /** Where each row of the panel in hand starts in `values`. */
  private readonly rowAddress: Int32Array;
  private readonly scaled: Vec;
  private readonly product: Vec;
  private readonly permuted: Vec;
  private replaced = 0;
  private work = 0;

  constructor(
    private readonly pattern: Pattern,
    private readonly parts: readonly LowerPart[],
    private readonly positiveCount: number,
  ) {
    const { order, panelCount, valueStart, rowStart, firstColumn } = pattern;
    let tallest = 0;
    let widest = 0;
    for (let s = 0; s < panelCount; s++) {
      tallest = Math.max(tallest, rowStart[s + 1] - rowStart[s]);
      widest = Math.max(widest, firstColumn[s + 1] - firstColumn[s]);
    }
    this.values = vector(valueStart[panelCount]);
    this.pivots = vector(order.length);
    this.magnitudes = vector(order.length);
    this.permuted = vector(order.length);
    this.rowAddress = indexVector(order.length);
    this.waiting = indexVector(panelCount);
    this.nextWaiting = indexVector(panelCount);
    this.nextRow = indexVector(panelCount);
    this.scaled = vector(widest * widest);
    this.product = vector(tallest * widest);
    this.targets = parts.map((part) => targetsOf(part, pattern));
  }

  /** A node with an infinite diagonal entry is dropped. Returns how many pivots were replaced. */
  factor(diagonal: Vec): number {
    const { panelCount, firstColumn, rowStart, rows, valueStart } = this.pattern;
    const { waiting, nextWaiting, rowAddress } = this;
    this.assemble(diagonal);
    waiting.fill(NONE);
    this.replaced = 0;
    for (let s = 0; s < panelCount; s++) {
      const width = firstColumn[s + 1] - firstColumn[s];
      for (let p = rowStart[s], at = valueStart[s]; p < rowStart[s + 1]; p++, at += width) {
        rowAddress[rows[p]] = at;
      }
      for (let source = waiting[s]; source !== NONE;) {
        const following = nextWaiting[source];
        this.update(s, source);
        source = following;
      }
      this.eliminate(s, width);
      this.queue(s, rowStart[s] + width);
      if (this.work > WORK_BETWEEN_CHECKS) {
        this.work = 0;
        checkInterrupt();
      }
    }
    return this.replaced;
  }

  /** Solves in place. Dropped entries become 0. */
  solve(b: Vec): void {
    const { permuted, pivots } = this;
    const { order } = this.pattern;
    for (let k = 0; k < order.length; k++) permuted[k] = pivots[k] === 0 ? 0 : b[order[k]];
    forward(this.pattern, this.values, permuted);
    for (let k = 0; k < order.length; k++) permuted[k] = pivots[k] === 0 ? 0 : permuted[k] / pivots[k];
    backward(this.pattern, this.values, permuted);
    for (let k = 0; k < order.length; k++) b[order[k]] = permuted[k];
  }

  private assemble(diagonal: Vec): void {
    const { values, pivots, magnitudes } = this;
    const { order } = this.pattern;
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

  private queue(source: number, row: number): void {
    const { rowStart, rows, panelOf } = this.pattern;
    if (row === rowStart[source + 1]) return;
    const target = panelOf[rows[row]];
    this.nextRow[source] = row;
    this.nextWaiting[source] = this.waiting[target];
    this.waiting[target] = source;
  }

  /** Subtracts L·D·Lᵀ of a finished panel from the columns of `target`. */
  private update(target: number, source: number): void {
    const { firstColumn, rowStart, rows, valueStart } = this.pattern;
    const { values, rowAddress, scaled } = this;
    const width = firstColumn[source + 1] - firstColumn[source];
    const from = this.nextRow[source];
    const end = rowStart[source + 1];
    let to = from + 1;
    while (to < end && rows[to] < firstColumn[target + 1]) to++;
    const at = valueStart[source] + (from - rowStart[source]) * width;
    const work = (end - from) * (to - from) * width;
    this.work += work;
    this.queue(source, to);
    if (width >= 3 && work >= KERNEL_WORK) {
      for (let p = from; p < to; p++) {
        this.scaleRow(at + (p - from) * width, firstColumn[source], width, (p - from) * width, rows[p]);
      }
      return this.updateByKernel(target, at, width, from, to, end);
    }
    for (let p = from, row = at; p < to; p++, row += width) {
      this.scaleRow(row, firstColumn[source], width, 0, rows[p]);
      const column = rows[p] - firstColumn[target];
      if (width === 1) {
        const factor = scaled[0];
        if (factor === 0) continue;
        for (let q = p + 1, i = row + 1; q < end; q++)
          values[rowAddress[rows[q]] + column] -= factor * values[i++];
        continue;
      }
      for (let q = p + 1, i = row + width; q < end; q++) {
        let sum = 0;
        for (let k = 0; k < width; k++) sum += values[i++] * scaled[k];
        values[rowAddress[rows[q]] + column] -= sum;
      }
    }
  }

  /** Writes a stretch of row `row` of L·D to `scaled`, and takes its share from that row's pivot. */
  private scaleRow(at: number, column: number, width: number, out: number, row: number): void {
    const { values, pivots, scaled } = this;
    let sum = 0;
    let magnitude = 0;
    for (let k = 0; k < width; k++) {
      const term = values[at + k] * (scaled[out + k] = values[at + k] * pivots[column + k]);
      sum += term;
      magnitude += Math.abs(term);
    }
    pivots[row] -= sum;
    this.magnitudes[row] += magnitude;
  }

  private updateByKernel(target: number, at: number, width: number, from: number, to: number, end: number) {
    const { firstColumn, rows } = this.pattern;
    const { values, product, rowAddress } = this;
    const first = firstColumn[target];
    const stride = firstColumn[target + 1] - first;
    const height = end - from;
    const count = to - from;
    const left = { values, offset: at, rowStride: width, colStride: 1 };
    const right = { values: this.scaled, offset: 0, rowStride: 1, colStride: width };
    const corner = rowAddress[rows[from]];
    if (rowAddress[rows[end - 1]] - corner === (height - 1) * stride) {
      const block = { values, offset: corner + rows[from] - first, rowStride: stride };
      return gemm(height, count, width, -1, left, right, block);
    }
    product.fill(0, 0, height * count);
    gemm(height, count, width, 1, left, right, { values: product, offset: 0, rowStride: count });
    for (let q = from, i = 0; q < end; q++) {
      const address = rowAddress[rows[q]] - first;
      for (let p = from; p < to; p++) values[address + rows[p]] -= product[i++];
    }
  }

  /** Turns an updated panel into its columns of L. Entries on and above the diagonal are never read. */
  private eliminate(s: number, width: number): void {
    const { firstColumn, valueStart, rowStart } = this.pattern;
    const { values, scaled } = this;
    const first = firstColumn[s];
    const at = valueStart[s];
    const height = rowStart[s + 1] - rowStart[s];
    const stripWidth = height * width * STRIP_WIDTH < 4 * KERNEL_WORK ? width : STRIP_WIDTH;
    for (let strip = 0; strip < width; strip += stripWidth) {
      const stripEnd = Math.min(width, strip + stripWidth);
      for (let j = strip; j < stripEnd; j++) {
        const known = j - strip;
        this.scaleRow(at + j * width + strip, first + strip, known, 0, first + j);
        const inverse = this.settlePivot(first + j);
        for (let i = j + 1, row = at + i * width + strip; i < height; i++, row += width) {
          let entry = values[row + known];
          for (let k = 0; k < known; k++) entry -= values[row + k] * scaled[k];
          values[row + known] = entry * inverse;
        }
      }
      if (stripEnd === width) break;
      for (let j = stripEnd; j < width; j++) {
        this.scaleRow(
          at + j * width + strip,
          first + strip,
          stripWidth,
          (j - stripEnd) * stripWidth,
          first + j,
        );
      }
      const left = { values, offset: at + stripEnd * width + strip, rowStride: width, colStride: 1 };
      const right = { values: scaled, offset: 0, rowStride: 1, colStride: stripWidth };
      const rest = { values, offset: left.offset + stripWidth, rowStride: width };
      gemm(height - stripEnd, width - stripEnd, stripWidth, -1, left, right, rest);
    }
  }

  /** Returns 1/pivot, or 0 for a dropped node. */
  private settlePivot(k: number): number {
    const { pivots } = this;
    const magnitude = this.magnitudes[k];
    if (magnitude === Infinity) return (pivots[k] = 0);
    const sign = this.pattern.order[k] < this.positiveCount ? 1 : -1;
    if (!(sign * pivots[k] > LOST_PIVOT * magnitude)) {
      pivots[k] = sign * (Math.max(Math.abs(pivots[k]), LEAST_PIVOT * magnitude) || 1);
      this.replaced++;
    }
    return 1 / pivots[k];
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
