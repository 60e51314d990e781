import type { SparseData, Vec } from '../types.js';

/** The most columns in a panel. */
export const MAX_SUPERNODE = 48;
/** The kernels may touch this many entries after the last panel. */
export const FACTOR_PADDING = 8;

/** The pattern of L, as panels of consecutive columns that share their rows. */
export interface Pattern {
  /** Column k of the factor is node order[k], and place[order[k]] = k. */
  order: Int32Array;
  place: Int32Array;
  panelCount: number;
  panelOf: Int32Array;
  /** Panel s has the columns firstColumn[s] to firstColumn[s + 1] − 1. */
  firstColumn: Int32Array;
  /** Its rows are rows[rowStart[s]..rowStart[s + 1]), ascending, beginning with its own columns. */
  rowStart: Int32Array;
  rows: Int32Array;
  /** Its entries are stored row by row from valueStart[s]. */
  valueStart: Int32Array;
  /**
   * The first panels are single, short columns that depend only on each other. Each updates the rest as soon as it is
   * finished: for its rows q and p < q below the diagonal, in that order, from targets[targetStart[s]] on.
   */
  narrowCount: number;
  targetStart: Int32Array;
  targets: Int32Array;
  /** Of one numeric factorisation. */
  cost: number;
}

/** L·D·Lᵀ, as it is being computed. The first `positiveCount` nodes have positive pivots, the rest negative. */
export interface SparseFactor {
  pattern: Pattern;
  positiveCount: number;
  values: Vec;
  /** D, with 0 for a dropped node. */
  pivots: Vec;
  /** Σ|terms| of each pivot. */
  magnitudes: Vec;
  /** Lists of the finished panels that update a panel next, and from which of their rows. */
  waiting: Int32Array;
  nextWaiting: Int32Array;
  nextRow: Int32Array;
  /** Where each row of the panel in hand starts in `values`. */
  rowAddress: Int32Array;
  /** Its one entry counts the pivots that were replaced. */
  replaced: Int32Array;
  /** Room for a right-hand side in the factor's order. */
  permuted: Vec;
}

/** The numeric work on one `SparseFactor`. */
export interface PanelKernels {
  /** Finishes panels from `first` on, for a few milliseconds at most. Returns the next panel. */
  factorFrom(first: number): number;
  /** Solves in place. Dropped entries become 0. */
  solve(b: Vec): void;
}

/** out += the lower triangle of Aᵀ·diag(weights)·A, on the columns list[0..count). */
export interface SparseGramJob {
  /** Aᵀ */
  columns: SparseData;
  list: Int32Array;
  count: number;
  weights: Vec;
  /** Row i's entries in the columns taken so far, with their places in `list`, lie from rowStart[i] to rowEnd[i]. */
  rowStart: Int32Array;
  rowEnd: Int32Array;
  places: Int32Array;
  entries: Vec;
  out: Vec;
}
