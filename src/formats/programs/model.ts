import { Triplets } from '../triplets.js';

export const CONTINUOUS_ONLY = 'Nearpoint solves convex problems in continuous variables only';

/** value·x[i]·x[j] */
export type Product = [i: number, j: number, value: number];

/** lower <= a·x + Σ products <= upper, where a is the row of the model's A. */
export interface ModelRow {
  name: string;
  lower: number;
  upper: number;
  quadratic?: { products: Product[]; line: number };
}

export interface ModelColumn {
  name: string;
  cost: number;
  /** Null until the file sets it. */
  lower: number | null;
  upper: number;
}

/** What an MPS or LP file states: optimise ½xᵀQx + cost·x + constant over its rows and bounds. */
export class Model {
  name = '';
  maximise = false;
  constant = 0;
  readonly rows: ModelRow[] = [];
  readonly columns: ModelColumn[] = [];
  readonly columnNumbers = new Map<string, number>();
  readonly A = new Triplets();
  readonly Q = new Triplets();
  readonly warnings = new Set<string>();

  /** Variables are numbered in order of first appearance. */
  declareColumn(name: string): number {
    const known = this.columnNumbers.get(name);
    if (known !== undefined) return known;
    this.columnNumbers.set(name, this.columns.length);
    return this.columns.push({ name, cost: 0, lower: null, upper: Infinity }) - 1;
  }
}

/** These files write an infinite limit as a number of size 1e20 or more. */
export const asLimit = (value: number) => (Math.abs(value) >= 1e20 ? value * Infinity : value);
