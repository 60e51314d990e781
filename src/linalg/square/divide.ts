// Divide and conquer for a symmetric tridiagonal matrix (Cuppen, 1981; Gu and Eisenstat, 1995).
import { gemm } from '../dense.js';
import { checkInterrupt } from '../interrupt.js';
import { kernels } from '../kernels/index.js';
import { SecularList } from '../kernels/square-types.js';
import type { Vec } from '../types.js';
import { indexVector, offerSpareCore, vector } from '../workspace.js';
import { diagonalise, rotate } from './tridiagonal-qr.js';

/** Blocks up to this size take QR steps. */
export const LEAF_SIZE = 16;

/** Which halves of a block a row has entries in. */
const UPPER = 0;
const BOTH = 1;
const LOWER = 2;

/** Sorts order[from..to) by rising key. It is quick on lists that are short or nearly sorted. */
export function sortByKey(order: Int32Array, from: number, to: number, keys: Vec): void {
  for (let i = from + 1; i < to; i++) {
    const moved = order[i];
    let j = i;
    for (; j > from && keys[order[j - 1]] > keys[moved]; j--) order[j] = order[j - 1];
    order[j] = moved;
  }
}

export class Divider {
  /** Row i of the n×n basis belongs to the eigenvalue d[i]. Room for a copy of it follows. */
  readonly basis: Vec;
  /** The rows of each finished block, by rising eigenvalue. */
  readonly order: Int32Array;
  private readonly merged: Int32Array;
  private readonly halves: Int32Array;
  private readonly z: Vec;
  private readonly lists: Vec;
  private readonly mixing: Vec;

  constructor(
    private readonly n: number,
    private readonly d: Vec,
    private readonly e: Vec,
  ) {
    this.basis = vector(2 * n * n);
    this.order = indexVector(n);
    this.merged = indexVector(n);
    this.halves = indexVector(n);
    this.z = vector(n);
    this.lists = vector(SecularList.count * (n + 3));
    this.mixing = vector(n * n);
  }

  /** Finds the eigenvalues of rows from <= i < to, and the vectors of those above `floor`. */
  solve(from: number, to: number, floor: number): void {
    const { n, d, e, basis, order } = this;
    if (to - from <= LEAF_SIZE) {
      for (let i = from; i < to; i++) basis[(order[i] = i) * (n + 1)] = 1;
      diagonalise(d, e, from, to, basis, n);
      return sortByKey(order, from, to, d);
    }
    // The block is its two halves, each less |e| in its inner corner, plus a matrix of rank one.
    const middle = (from + to) >> 1;
    const link = e[middle - 1];
    d[middle - 1] -= Math.abs(link);
    d[middle] -= Math.abs(link);
    this.solve(from, middle, -Infinity);
    this.solve(middle, to, -Infinity);
    const size = Math.sqrt(Math.abs(link));
    for (let i = from; i < to; i++) {
      this.halves[i] = i < middle ? UPPER : LOWER;
      this.z[i] =
        i < middle ? size * basis[i * n + middle - 1] : Math.sign(link) * size * basis[i * n + middle];
    }
    this.mergeOrders(from, middle, to);
    this.update(from, middle, to, this.deflate(from, to, size), floor);
  }

  private mergeOrders(from: number, middle: number, to: number): void {
    const { d, order, merged } = this;
    for (let i = from, j = middle, p = from; p < to; p++) {
      merged[p] = j === to || (i < middle && d[order[i]] <= d[order[j]]) ? order[i++] : order[j++];
    }
    for (let p = from; p < to; p++) order[p] = merged[p];
  }

  /**
   * Sets aside the rows that z leaves as they are, after rotating z away from one of any two close eigenvalues.
   * `order` then lists the k others first. Returns k.
   */
  private deflate(from: number, to: number, size: number): number {
    const { n, d, z, order, merged: aside, halves } = this;
    const tolerance = 4 * Number.EPSILON * Math.max(1, Math.abs(d[order[from]]), Math.abs(d[order[to - 1]]));
    let end = from;
    let asideCount = 0;
    for (let p = from; p < to; p++) {
      const i = order[p];
      if (Math.abs(size * z[i]) <= tolerance) {
        aside[asideCount++] = i;
        continue;
      }
      if (end > from) {
        const j = order[end - 1];
        const squares = z[i] * z[i] + z[j] * z[j];
        const gap = d[i] - d[j];
        if (Math.abs(gap * z[i] * z[j]) <= tolerance * squares) {
          const length = Math.sqrt(squares);
          const s = -z[j] / length;
          rotate(this.basis, j * n + from, i * n + from, to - from, z[i] / length, s);
          d[j] += s * s * gap;
          d[i] -= s * s * gap;
          z[i] = length;
          if (halves[i] !== halves[j]) halves[i] = BOTH;
          aside[asideCount++] = order[--end];
        }
      }
      order[end++] = i;
    }
    for (let p = 0; p < asideCount; p++) order[end + p] = aside[p];
    sortByKey(order, end, to, d);
    return end - from;
  }

  /** Replaces the k rows that z mixes by the eigenvectors. Rows are grouped so that no product sums known zeros. */
  private update(from: number, middle: number, to: number, k: number, floor: number): void {
    const { n, d, z, basis, order, halves, lists, mixing } = this;
    const stride = n + 3;
    const width = to - from;
    const copy = n * n;
    const next = [0, 0, 0];
    for (let p = from; p < from + k; p++) for (let half = halves[order[p]]; half < LOWER;) next[++half]++;
    const [, upperCount, lowerStart] = next;
    for (let p = 0; p < width; p++) {
      const i = order[from + p];
      const slot = p < k ? next[halves[i]]++ : p;
      basis.copyWithin(copy + slot * width, i * n + from, i * n + to);
      lists[SecularList.poles * stride + p] = lists[SecularList.columnPoles * stride + slot] = d[i];
      lists[SecularList.squares * stride + p] = z[i] * z[i];
      lists[SecularList.weights * stride + slot] = z[i];
    }
    if (k > 128) checkInterrupt();
    offerSpareCore(32 * k * k);
    kernels.square.solveSecular(k, floor, lists, stride, mixing);
    let first = 0;
    for (let p = 0, i = from; p < width; p++, i++) {
      order[i] = i;
      if (p < k) {
        d[i] = lists[SecularList.origins * stride + p] + lists[SecularList.offsets * stride + p];
        if (d[i] <= floor) first++;
        else basis.fill(0, i * n + from, i * n + to);
      } else {
        d[i] = lists[SecularList.poles * stride + p];
        basis.copyWithin(i * n + from, copy + p * width, copy + (p + 1) * width);
      }
    }
    const addHalf = (column: number, cols: number, slot: number, count: number): void =>
      gemm(
        k - first,
        cols,
        count,
        1,
        { values: mixing, offset: first * k + slot, rowStride: k, colStride: 1 },
        { values: basis, offset: copy + slot * width + column - from, rowStride: width, colStride: 1 },
        { values: basis, offset: (from + first) * n + column, rowStride: n },
      );
    addHalf(from, middle - from, 0, lowerStart);
    addHalf(middle, to - middle, upperCount, k - upperCount);
    this.mergeOrders(from, from + k, to);
  }
}
