// Singular vectors from eigenvectors of A·Aᵀ, so that nearly all the work is matrix products. Squaring blurs the
// small singular values, so each round keeps only the large ones, and the next works on what they leave over.
import { requireLength } from '../checks.js';
import type { Vec } from '../types.js';
import { vector, withWorkspace } from '../workspace.js';
import { eigenAbove } from './eigen.js';
import { multiply, multiplySymmetric, transpose } from './products.js';
import { unitOf } from './reduction.js';

/** A round keeps the values above this share of its largest. Their vectors are orthogonal to ε over its square. */
const KEPT_SHARE = 1 / 16;
/** A floor above this share of the Frobenius norm can be applied to the squares: that costs an error of ε over it. */
const CLEAR_FLOOR = 3e-4;

/**
 * a = Σ valuesₖ·uₖvₖᵀ over k < min(rows, cols), with the values descending, the unit vector uₖ in row k of
 * `left` and vₖ in row k of `right`. `a` is left as it is. An entry that is not finite makes every result NaN.
 */
export function svd(rows: number, cols: number, a: Vec, values: Vec, left: Vec, right: Vec): void {
  svdAbove(rows, cols, a, -Infinity, values, left, right);
}

/** As `svd`, for the values above `floor` alone, which is cheaper. Returns their count. Needs room for all. */
export function svdAbove(
  rows: number,
  cols: number,
  a: Vec,
  floor: number,
  values: Vec,
  left: Vec,
  right: Vec,
): number {
  const n = Math.min(rows, cols);
  const m = Math.max(rows, cols);
  const [short, long] = rows <= cols ? [left, right] : [right, left];
  requireLength(a, n * m);
  requireLength(values, n);
  requireLength(short, n * n);
  requireLength(long, n * m);
  const unit = unitOf(n * m, a);
  if (!Number.isFinite(unit)) {
    values.fill(NaN, 0, n);
    short.fill(NaN, 0, n * n);
    long.fill(NaN, 0, n * m);
    return n;
  }
  return withWorkspace(() => {
    const rounds = new Rounds(n, m, values, short, long);
    const { rest } = rounds;
    if (rows > cols) transpose(rows, cols, a, rest);
    const source = rows > cols ? rest : a;
    for (let p = 0, inverse = 1 / unit; p < n * m; p++) rest[p] = source[p] * inverse;
    const count = rounds.decompose(floor / unit);
    for (let k = 0; k < count; k++) values[k] *= unit;
    return count;
  });
}

/** The n×m matrix is Σ valuesₖ·shortₖ·longₖᵀ over the `done` rows, plus basisᵀ·rest over `count` more. */
class Rounds {
  rest: Vec;
  private spare: Vec;
  private basis: Vec | null = null;
  private readonly gram: Vec;
  private readonly turn: Vec;
  private readonly squares: Vec;
  private done = 0;
  private count: number;

  constructor(
    private readonly n: number,
    private readonly m: number,
    private readonly values: Vec,
    private readonly short: Vec,
    private readonly long: Vec,
  ) {
    this.count = n;
    this.rest = vector(n * m);
    this.spare = vector(n * m);
    this.gram = vector(n * n);
    this.turn = vector(n * n);
    this.squares = vector(n);
  }

  decompose(floor: number): number {
    const { n, values } = this;
    let noise = 0;
    while (this.count > 0) {
      const norm = this.formGram();
      noise ||= 2 * Number.EPSILON * norm;
      if (norm <= Math.max(noise, floor)) break;
      this.rotate(floor > CLEAR_FLOOR * norm ? floor * floor : -Infinity);
      this.keepLarge(true);
    }
    let found = this.done;
    if (floor < 0) {
      this.complete();
      values.fill(0, found, n);
      found = n;
    }
    // Rounding can leave two nearly equal values out of order.
    for (let k = 1; k < found; k++) values[k] = Math.min(values[k], values[k - 1]);
    while (found > 0 && values[found - 1] <= floor) found--;
    return found;
  }

  /** Returns the Frobenius norm of the rest. */
  private formGram(): number {
    const { m, count, rest, gram } = this;
    multiplySymmetric('ABt', count, m, rest, rest, gram);
    let trace = 0;
    for (let k = 0; k < count; k++) trace += gram[k * (count + 1)];
    return Math.sqrt(trace);
  }

  /** Makes the rows of the rest orthogonal, the longest last, and drops those with squares up to `least`. */
  private rotate(least: number): void {
    const { n, m, count, rest, spare, basis, gram, turn } = this;
    const kept = (this.count = eigenAbove(count, gram, least, this.squares, turn));
    multiply('AB', kept, m, count, turn, rest, spare);
    [this.rest, this.spare] = [spare, rest];
    if (basis) multiply('AB', kept, n, count, turn, basis, gram);
    (this.basis ??= vector(n * n)).set((basis ? gram : turn).subarray(0, kept * n));
  }

  private keepLarge(withBasis: boolean): void {
    const { n, m, rest, squares, long } = this;
    const least = KEPT_SHARE ** 2 * squares[this.count - 1];
    for (; this.count > 0 && squares[this.count - 1] >= least; this.done++) {
      const row = --this.count;
      let sum = 0;
      for (let p = row * m; p < (row + 1) * m; p++) sum += rest[p] * rest[p];
      const inverse = 1 / (this.values[this.done] = Math.sqrt(sum));
      for (let j = 0, out = this.done * m; j < m; j++) long[out + j] = rest[row * m + j] * inverse;
      if (withBasis) this.short.set(this.basis!.subarray(row * n, (row + 1) * n), this.done * n);
    }
    this.removeFound();
  }

  /** Takes the vectors found so far out of the rest. Twice is enough, since what is left is above rounding error. */
  private removeFound(): void {
    const { m, count, done, rest, long, gram: along } = this;
    for (let pass = 0; pass < 2 && count > 0; pass++) {
      multiply('ABt', count, done, m, rest, long, along);
      multiply('AB', count, m, done, along, long, rest, -1, 1);
    }
  }

  /** The rest is rounding error, so any orthonormal rows will do: they are made from seeded noise. */
  private complete(): void {
    const { n, m, count, done, short } = this;
    if (this.basis) short.set(this.basis.subarray(0, count * n), done * n);
    else for (let p = 0; p < n * n; p++) short[p] = p % (n + 1) === 0 ? 1 : 0;
    for (let p = 0, seed = 1234567; p < count * m; p++) {
      this.rest[p] = (seed = (seed * 48271) % 2147483647) / 2 ** 30 - 1;
    }
    this.removeFound();
    while (this.count > 0) {
      this.formGram();
      this.rotate(-Infinity);
      this.keepLarge(false);
    }
  }
}
