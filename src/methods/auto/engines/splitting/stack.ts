import type { Matrix, Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';
import type { Block } from './blocks.js';

/** The blocks one above the other, as one matrix A and one function h, with a stiffness for each row. */
export class Stack {
  readonly rows: number;
  readonly matrices: Matrix[];
  readonly stiffness: Vec;
  private readonly pieces = new Map<Vec, Vec[]>();

  constructor(readonly blocks: Block[]) {
    this.matrices = blocks.map(({ A }) => A);
    this.rows = this.matrices.reduce((count, A) => count + A.rows, 0);
    this.stiffness = vector(this.rows);
  }

  /** Views of a stacked vector, one for each block. */
  split(stacked: Vec): Vec[] {
    let views = this.pieces.get(stacked);
    if (!views) {
      let from = 0;
      views = this.matrices.map(({ rows }) => stacked.subarray(from, (from += rows)));
      this.pieces.set(stacked, views);
    }
    return views;
  }

  times(x: Vec, out: Vec): void {
    this.split(out).forEach((own, k) => this.matrices[k].times(x, own));
  }

  addTransposeTimes(u: Vec, out: Vec): void {
    this.split(u).forEach((own, k) => this.matrices[k].addTransposeTimes(own, out));
  }

  /** out += the diagonal of Aᵀ·stiffness·A */
  addColumnSquares(out: Vec): void {
    this.split(this.stiffness).forEach((own, k) => this.matrices[k].addColumnSquares(own, out));
  }

  /** The proximal step of h. */
  step(point: Vec, out: Vec): void {
    const [points, stiffness, outs] = [point, this.stiffness, out].map((stacked) => this.split(stacked));
    this.blocks.forEach((block, k) => block.step(points[k], stiffness[k], outs[k]));
  }
}
