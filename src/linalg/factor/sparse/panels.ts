import { gemm } from '../../dense.js';
import type { PanelKernels, SparseFactor } from '../../kernels/sparse-types.js';
import type { Vec } from '../../types.js';
import { vector } from '../../workspace.js';
import { backward, forward } from './substitute.js';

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

/** Left-looking supernodal elimination on the dense kernels. ../../native/ldl.c is the same method in C. */
export class Panels implements PanelKernels {
  private readonly scaled: Vec;
  private readonly product: Vec;
  private work = 0;

  constructor(private readonly factor: SparseFactor) {
    const { panelCount, rowStart, firstColumn } = factor.pattern;
    let tallest = 0;
    let widest = 0;
    for (let s = 0; s < panelCount; s++) {
      tallest = Math.max(tallest, rowStart[s + 1] - rowStart[s]);
      widest = Math.max(widest, firstColumn[s + 1] - firstColumn[s]);
    }
    this.scaled = vector(widest * widest);
    this.product = vector(tallest * widest);
  }

  factorFrom(first: number): number {
    const { panelCount, firstColumn, rowStart, rows, valueStart } = this.factor.pattern;
    const { waiting, nextWaiting, rowAddress } = this.factor;
    let s = first;
    for (this.work = 0; s < panelCount && this.work < WORK_BETWEEN_CHECKS; s++) {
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
    }
    return s;
  }

  solve(b: Vec): void {
    const { pattern, values, permuted, pivots } = this.factor;
    const { order } = pattern;
    for (let k = 0; k < order.length; k++) permuted[k] = pivots[k] === 0 ? 0 : b[order[k]];
    forward(pattern, values, permuted);
    for (let k = 0; k < order.length; k++) permuted[k] = pivots[k] === 0 ? 0 : permuted[k] / pivots[k];
    backward(pattern, values, permuted);
    for (let k = 0; k < order.length; k++) b[order[k]] = permuted[k];
  }

  private queue(source: number, row: number): void {
    const { rowStart, rows, panelOf } = this.factor.pattern;
    if (row === rowStart[source + 1]) return;
    const target = panelOf[rows[row]];
    this.factor.nextRow[source] = row;
    this.factor.nextWaiting[source] = this.factor.waiting[target];
    this.factor.waiting[target] = source;
  }

  /** Subtracts L·D·Lᵀ of a finished panel from the columns of `target`. */
  private update(target: number, source: number): void {
    const { firstColumn, rowStart, rows, valueStart } = this.factor.pattern;
    const { values, rowAddress } = this.factor;
    const { scaled } = this;
    const width = firstColumn[source + 1] - firstColumn[source];
    const from = this.factor.nextRow[source];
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
    const { values, pivots } = this.factor;
    const { scaled } = this;
    let sum = 0;
    let magnitude = 0;
    for (let k = 0; k < width; k++) {
      const term = values[at + k] * (scaled[out + k] = values[at + k] * pivots[column + k]);
      sum += term;
      magnitude += Math.abs(term);
    }
    pivots[row] -= sum;
    this.factor.magnitudes[row] += magnitude;
  }

  private updateByKernel(target: number, at: number, width: number, from: number, to: number, end: number) {
    const { firstColumn, rows } = this.factor.pattern;
    const { values, rowAddress } = this.factor;
    const { product } = this;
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
    const { firstColumn, valueStart, rowStart } = this.factor.pattern;
    const { values } = this.factor;
    const { scaled } = this;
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
    const { pivots } = this.factor;
    const magnitude = this.factor.magnitudes[k];
    if (magnitude === Infinity) return (pivots[k] = 0);
    const sign = this.factor.pattern.order[k] < this.factor.positiveCount ? 1 : -1;
    if (!(sign * pivots[k] > LOST_PIVOT * magnitude)) {
      pivots[k] = sign * (Math.max(Math.abs(pivots[k]), LEAST_PIVOT * magnitude) || 1);
      this.factor.replaced[0]++;
    }
    return 1 / pivots[k];
  }
}
