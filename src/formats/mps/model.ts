import { Triplets } from '../triplets.js';

export interface ModelRow {
  name: string;
  /** Equal to, less than or greater than the right-hand side. */
  type: 'E' | 'L' | 'G';
  rhs: number;
  range: number | null;
}

export interface ModelColumn {
  name: string;
  cost: number;
  /** Null until the file sets it. */
  lower: number | null;
  upper: number;
}

/** What an MPS file states: optimise ½xᵀQx + cost·x + constant over its rows and bounds. */
export class Model {
  name = '';
  maximise = false;
  constant = 0;
  readonly rows: ModelRow[] = [];
  readonly columns: ModelColumn[] = [];
  readonly A = new Triplets();
  readonly Q = new Triplets();
  readonly warnings = new Set<string>();
}
