import { factorCholesky, solveLower, solveLowerTransposed } from '../../../../linalg/square.js';
import type { Vec } from '../../../../linalg/types.js';
import { combine, dot, multiAxpy, multiDot, multiply, weightedDot } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';

export const MEMORY = 10;
/** Added to the Gram matrix's diagonal, as a share of it. */
const RIDGE = 1e-8;

/**
 * Anderson acceleration of v ← v + move(v): goes on from the combination of the last few points whose
 * combined move is shortest. The plain iteration must never lengthen its move, in the norm of `weights`.
 */
export class Anderson {
  /** The length of the move at the last point kept. */
  length = Infinity;
  /** The changes from point to point of the move, and of where it leads. */
  private readonly moveChanges: Vec[];
  private readonly endChanges: Vec[];
  private readonly lastMove: Vec;
  private readonly lastEnd: Vec;
  private readonly weighted: Vec;
  private readonly gram = vector(MEMORY * MEMORY);
  private readonly factor = vector(MEMORY * MEMORY);
  private readonly products = vector(MEMORY);
  private readonly mix = vector(MEMORY);
  private seen = 0;

  constructor(private readonly weights: Vec) {
    const fresh = () => vector(weights.length);
    this.moveChanges = Array.from({ length: MEMORY }, fresh);
    this.endChanges = Array.from({ length: MEMORY }, fresh);
    [this.lastMove, this.lastEnd, this.weighted] = [fresh(), fresh(), fresh()];
  }

  /** Forgets all points, as it must when the iteration changes. */
  reset(): void {
    this.seen = 0;
  }

  /** Replaces v by the next point. Returns false if v was worse than the point before, and has been dropped. */
  advance(v: Vec, move: Vec): boolean {
    const { lastMove, lastEnd, weighted } = this;
    multiply(move, this.weights, weighted);
    const length = Math.sqrt(dot(move, weighted));
    if (this.seen > 1 && !(length <= this.length)) {
      v.set(lastEnd);
      this.reset();
      return false;
    }
    this.length = length;
    combine(1, v, 1, move, v);
    const count = Math.min(this.seen, MEMORY);
    if (count > 0) this.remember((this.seen - 1) % MEMORY, count, v, move);
    lastMove.set(move);
    lastEnd.set(v);
    this.seen++;
    if (count > 0 && this.findMix(count)) multiAxpy(this.mix, this.endChanges, v, count);
    return true;
  }

  private remember(slot: number, count: number, end: Vec, move: Vec): void {
    const { moveChanges, gram, products, mix } = this;
    combine(1, move, -1, this.lastMove, moveChanges[slot]);
    combine(1, end, -1, this.lastEnd, this.endChanges[slot]);
    mix.set(products);
    multiDot(moveChanges, this.weighted, products, count);
    // The products with the newest change are the changes of the products with the move.
    for (let k = 0; k < count; k++) gram[slot * MEMORY + k] = gram[k * MEMORY + slot] = products[k] - mix[k];
    gram[slot * (MEMORY + 1)] = weightedDot(moveChanges[slot], moveChanges[slot], this.weights);
  }

  private findMix(count: number): boolean {
    const { gram, factor, mix } = this;
    for (let i = 0; i < count; i++) {
      for (let k = 0; k < count; k++) factor[i * count + k] = gram[i * MEMORY + k];
      factor[i * (count + 1)] += RIDGE * (gram[i * (MEMORY + 1)] + this.length ** 2);
      mix[i] = -this.products[i];
    }
    if (!factorCholesky(count, factor, factor)) return false;
    solveLower(count, 1, factor, mix);
    solveLowerTransposed(count, 1, factor, mix);
    return true;
  }
}
