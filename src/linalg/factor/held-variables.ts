import { addRowGram, cholesky, choleskySolve, gemm } from '../dense.js';
import type { Vec } from '../types.js';
import { vector } from '../workspace.js';

const BLOCK = 32;

/**
 * Solves K·x = b with some entries of x held at 0, from the Cholesky factor L of the whole K. With E their
 * columns of the identity and W = L⁻¹E, the forces that hold them solve WᵀW·λ = EᵀK⁻¹b. For k of n entries
 * that takes k·n²/6 multiplications on average, where a new factor takes n³/6.
 */
export class HeldVariables {
  private readonly places: number[] = [];
  /** Wᵀ, a row for each held entry. */
  private readonly rows: Vec;
  private readonly schur: Vec;
  private readonly forces: Vec;
  private readonly trial: Vec;
  private L: Vec = vector(0);
  private n = 0;

  constructor(
    readonly largestSize: number,
    private readonly capacity: number,
  ) {
    this.rows = vector(capacity * largestSize);
    this.schur = vector(capacity * capacity);
    this.forces = vector(capacity);
    this.trial = vector(largestSize);
  }

  get count(): number {
    return this.places.length;
  }

  reset(L: Vec, n: number): void {
    [this.L, this.n, this.places.length] = [L, n, 0];
  }

  /** Holds these entries too, given in rising order. After false, only `reset` is valid. */
  add(places: number[]): boolean {
    const { n, rows, schur } = this;
    const count = this.count + places.length;
    if (count > this.capacity) return false;
    this.forwardSubstitute(places, rows.subarray(this.count * n, count * n));
    this.places.push(...places);
    const square = schur.subarray(0, count * count).fill(0);
    addRowGram({ format: 'dense', rows: count, cols: n, values: rows }, null, null, square);
    return cholesky(square, count) === 0;
  }

  /** In place. */
  solve(x: Vec): void {
    const { L, n, places, forces, trial } = this;
    for (let i = 0; i < n; i++) trial[i] = x[i];
    choleskySolve(L, n, trial);
    places.forEach((place, k) => (forces[k] = trial[place]));
    choleskySolve(this.schur, places.length, forces);
    places.forEach((place, k) => (x[place] -= forces[k]));
    choleskySolve(L, n, x);
    for (const place of places) x[place] = 0;
  }

  /** Row k of X becomes L⁻¹ times the unit vector at places[k], which is 0 before that place. */
  private forwardSubstitute(places: number[], X: Vec): void {
    const { L, n } = this;
    X.fill(0);
    places.forEach((place, k) => (X[k * n + place] = 1));
    for (let from = places[0], begun = 0; from < n; from += BLOCK) {
      const to = Math.min(n, from + BLOCK);
      while (begun < places.length && places[begun] < to) begun++;
      for (let k = 0; k < begun; k++) {
        for (let i = from; i < to; i++) {
          let rest = X[k * n + i];
          for (let j = from; j < i; j++) rest -= L[i * n + j] * X[k * n + j];
          X[k * n + i] = rest / L[i * n + i];
        }
      }
      const solved = { values: X, offset: from, rowStride: n, colStride: 1 };
      const below = { values: L, offset: to * n + from, rowStride: 1, colStride: n };
      gemm(begun, n - to, to - from, -1, solved, below, { values: X, offset: to, rowStride: n });
    }
  }
}
