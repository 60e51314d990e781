import { checkInterrupt } from './interrupt.js';
import type { Vec } from './types.js';
import { axpy, combine, divide, dot } from './vector.js';
import { vector } from './workspace.js';

/** Solves M·x = b for a symmetric semidefinite M that is known by its products. */
export class ConjugateGradients {
  private readonly scaled: Vec;
  private readonly direction: Vec;
  private readonly image: Vec;

  constructor(
    size: number,
    private readonly times: (v: Vec, out: Vec) => void,
  ) {
    this.scaled = vector(size);
    this.direction = vector(size);
    this.image = vector(size);
  }

  /**
   * Improves x, and keeps `residual` = b − M·x, until that has shrunk to this share of itself. `diagonal` is
   * the preconditioner; where it is 0, x stays as it is. Returns the number of products.
   */
  improve(x: Vec, residual: Vec, diagonal: Vec, share: number, maxSteps: number): number {
    const { scaled, direction, image } = this;
    divide(residual, diagonal, direction);
    let squares = dot(residual, direction);
    const goal = share * share * squares;
    let steps = 0;
    for (; steps < maxSteps && squares > goal; steps++) {
      checkInterrupt();
      this.times(direction, image);
      const length = squares / dot(direction, image);
      if (!(length > 0 && length < Infinity)) break;
      axpy(length, direction, x);
      axpy(-length, image, residual);
      divide(residual, diagonal, scaled);
      const previous = squares;
      squares = dot(residual, scaled);
      combine(1, scaled, squares / previous, direction, direction);
    }
    return steps;
  }
}
