import { addCrossGram, addGram } from '../dense.js';
import type { DenseData, Vec } from '../types.js';
import { axpy } from '../vector.js';
import { indexVector, vector } from '../workspace.js';
import { KERNEL_COST, MAX_FACTOR_ENTRIES, SCALAR_COST } from './costs.js';

/** Aᵀ·diag(1/e)·A of a dense matrix, on the columns asked for so far. It is kept while e stays the same. */
export class GramCache {
  /** The lower triangle, count × count, in the order of `columns`. */
  private gram = vector(0);
  private count = 0;
  private readonly columns: Int32Array;
  private readonly slotOf: Int32Array;
  private readonly weights: Vec;
  private weightsRepeat = true;
  private calls = 0;

  constructor(readonly data: DenseData) {
    this.columns = indexVector(data.cols);
    this.slotOf = indexVector(data.cols).fill(-1);
    this.weights = vector(data.rows);
  }

  static freshCost(rows: number, columns: number): number {
    return rows * columns * (SCALAR_COST / 2 + (KERNEL_COST * columns) / 2);
  }

  /** Of the next `addTo`, if e goes on as it has and the wanted columns overlap the known ones. */
  cost(wanted: number): number {
    const known = this.weightsRepeat ? Math.min(wanted, this.count) : 0;
    return GramCache.freshCost(this.data.rows, wanted) - GramCache.freshCost(this.data.rows, known);
  }

  /** Adds the entry of columns wanted[a] and wanted[b] at (places[a], places[b]) of out's lower triangle. */
  addTo(out: Vec, size: number, e: Vec, wanted: Int32Array, places: Int32Array): void {
    const changed = this.setWeights(e);
    if (this.calls++ > 0) this.weightsRepeat = !changed;
    if (changed || (this.count + wanted.length) ** 2 > 4 * MAX_FACTOR_ENTRIES) this.forget();
    const fillsOut = wanted.length === size && isIdentity(places, size);
    if (fillsOut && !this.weightsRepeat) return addGram(this.data, this.weights, this.unlessAll(wanted), out);
    this.include(wanted);
    const { gram, count, slotOf } = this;
    if (fillsOut && count === size && wanted.every((column, slot) => slotOf[column] === slot)) {
      return axpy(1, gram.subarray(0, size * size), out.subarray(0, size * size));
    }
    for (let a = 0; a < wanted.length; a++) {
      const slot = slotOf[wanted[a]];
      const place = places[a];
      for (let b = 0; b <= a; b++) {
        const other = slotOf[wanted[b]];
        const entry = gram[other <= slot ? slot * count + other : other * count + slot];
        out[places[b] <= place ? place * size + places[b] : places[b] * size + place] += entry;
      }
    }
  }

  private setWeights(e: Vec): boolean {
    const { weights } = this;
    let changed = false;
    for (let i = 0; i < weights.length; i++) {
      const weight = 1 / e[i];
      if (weight !== weights[i]) changed = true;
      weights[i] = weight;
    }
    return changed;
  }

  /** Call it when the matrix has changed. */
  forget(): void {
    this.slotOf.fill(-1);
    this.count = 0;
  }

  private include(wanted: Int32Array): void {
    const { columns, slotOf, data } = this;
    const known = this.count;
    for (const column of wanted) if (slotOf[column] < 0) columns[(slotOf[column] = this.count++)] = column;
    if (this.count === known) return;
    this.widen(known);
    const all = columns.subarray(0, this.count);
    if (known === 0) return addGram(data, this.weights, this.unlessAll(all), this.gram);
    const newRows = this.gram.subarray(known * this.count, this.count ** 2);
    addCrossGram(data, this.weights, all.subarray(known), all, newRows);
  }

  /** The kernel is faster without a list of columns. */
  private unlessAll(columns: Int32Array): Int32Array | null {
    return columns.length === this.data.cols && isIdentity(columns, columns.length) ? null : columns;
  }

  /** Moves the known rows to the new stride, and zeroes the rest. */
  private widen(known: number): void {
    const { count, gram: old } = this;
    if (old.length < count * count) this.gram = vector(Math.min(this.data.cols, Math.ceil(1.4 * count)) ** 2);
    for (let i = known - 1; i >= 0; i--) this.gram.set(old.subarray(i * known, i * known + i + 1), i * count);
    this.gram.fill(0, known * count, count * count);
  }
}

function isIdentity(list: Int32Array, length: number): boolean {
  for (let k = 0; k < length; k++) if (list[k] !== k) return false;
  return true;
}
