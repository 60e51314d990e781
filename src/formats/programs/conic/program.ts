import { checkDeclaredSize } from '../../bytes.js';
import { lineError } from '../../text.js';
import { Triplets } from '../../triplets.js';
import type { Limits } from '../request.js';

/** In the order and with the meaning that CBF gives to a cone's entries. */
export type Cone =
  | { kind: 'linear'; limits: Limits }
  | { kind: 'second-order' | 'rotated' | 'psd' }
  | { kind: 'exponential'; isDual: boolean }
  | { kind: 'power'; isDual: boolean; alpha: number };

export const NONNEGATIVE: Cone = { kind: 'linear', limits: { lower: 0, upper: Infinity } };

/** Consecutive rows that lie in one cone. Those of a `psd` block are a size×size matrix, row by row. */
export interface Block {
  cone: Cone;
  first: number;
  size: number;
  /** The name of the block's k-th row, for a linear block. */
  nameOf?: (k: number) => string;
}

/** What a CBF or SDPA file states: optimise cost·x + constant, with each block of A·x + offsets in its cone. */
export class ConicProgram {
  maximise = false;
  constant = 0;
  rows = 0;
  readonly variables: string[] = [];
  readonly costs: number[] = [];
  readonly bounds: Limits[] = [];
  readonly blocks: Block[] = [];
  readonly A = new Triplets();
  readonly offsets: number[] = [];
  readonly warnings: string[] = [];

  constructor(private readonly text: string) {
    // Neither format has a last line by which to tell a whole file.
    if (!/\n[^\S\n]*$/.test(text.slice(-200)))
      this.warnings.push('The last line has no line end, so the file may be cut short.');
  }

  /** Adds free variables, and returns the number of the first. */
  addVariables(count: number, nameOf: (k: number) => string): number {
    const first = this.variables.length;
    checkDeclaredSize(first + count, 'variables', this.text.length);
    for (let k = 0; k < count; k++) {
      this.variables.push(nameOf(k));
      this.costs.push(0);
      this.bounds.push(FREE);
    }
    return first;
  }

  addBlock(cone: Cone, size: number, nameOf?: Block['nameOf']): Block {
    const block = { cone, first: this.rows, size, nameOf };
    this.rows += cone.kind === 'psd' ? size * size : size;
    checkDeclaredSize(this.rows, 'rows and matrix entries', this.text.length);
    while (this.offsets.length < this.rows) this.offsets.push(0);
    this.blocks.push(block);
    return block;
  }

  /** Adds value·x[variable] to a row, or the value alone where the variable is `CONSTANT`. */
  add(row: number, variable: number, value: number): void {
    if (variable === CONSTANT) this.offsets[row] += value;
    else this.A.add(row, variable, value);
  }

  /** The same for the entries (i, j) and (j, i) of a `psd` block. Returns the row of the lower one. */
  addSymmetric({ first, size }: Block, i: number, j: number, variable: number, value: number): number {
    this.add(first + i * size + j, variable, value);
    if (i !== j) this.add(first + j * size + i, variable, value);
    return first + Math.max(i, j) * size + Math.min(i, j);
  }
}

export const CONSTANT = -1;
export const FREE: Limits = { lower: -Infinity, upper: Infinity };

/** Finds an entry that a file gives twice, as one that lists both triangles of a matrix does. */
export class Places {
  private readonly keys: number[] = [];
  private readonly lines: number[] = [];

  add(row: number, variable: number, line: number): void {
    this.keys.push(row * 2 ** 25 + variable + 1);
    this.lines.push(line);
  }

  refuseRepeats(): void {
    const sorted = Float64Array.from(this.keys).sort();
    const key = sorted.find((key, k) => key === sorted[k + 1]);
    if (key === undefined) return;
    throw lineError(
      this.lines[this.keys.lastIndexOf(key)],
      `this entry was given on line ${this.lines[this.keys.indexOf(key)]} already; list one triangle of each matrix, once`,
    );
  }
}
