import { type Affine, asAffine, sumOf } from '../../../../catalog/forms/affine.js';
import type { FormWriter, ValueAt } from '../../../../catalog/forms/writer.js';
import { lengthOf } from '../../../../catalog/groups.js';
import type { Body, Cone } from '../../../../catalog/types.js';
import type { Constraint } from '../../../../problem/types.js';
import type { Unknowns } from './unknowns.js';

export interface Limited {
  value: Affine;
  lower: number;
  upper: number;
}

/** What the forms of one constraint, or of the objective, require. */
export class Conditions {
  readonly rows: Limited[] = [];
  /** The rows of `atMost`. */
  readonly limits: Limited[] = [];
  readonly cones: { kind: Cone['kind']; entries: Affine[]; alpha?: number }[] = [];
  readonly bodies: { body: Body; entries: Affine[] }[] = [];

  constructor(readonly source: Constraint | null) {}
}

/** A sum to be minimised or capped. */
export class Costs {
  readonly linear: Affine[] = [];
  readonly squares: { value: Affine; weight: number }[] = [];
  readonly distances: (Limited & { price: number })[] = [];
}

/** Collects a form, with its costs multiplied by `weight`. */
export class Writer implements FormWriter {
  constructor(
    readonly unknowns: Unknowns,
    private readonly conditions: Conditions,
    private readonly costs = new Costs(),
    readonly size = 0,
    private readonly weight = 1,
  ) {}

  weighted(weight: number): Writer {
    return new Writer(this.unknowns, this.conditions, this.costs, this.size / weight, this.weight * weight);
  }

  variable(best: (at: ValueAt) => number, lower?: number): Affine {
    return this.variables(1, (at) => [best(at)], lower)[0];
  }

  variables(count: number, best: (at: ValueAt) => ArrayLike<number>, lower?: number): Affine[] {
    return this.unknowns.add(count, best, lower);
  }

  require(value: Affine, lower: number, upper: number): void {
    this.conditions.rows.push({ value, lower, upper });
  }

  inCone(kind: Cone['kind'], entries: (Affine | number)[], alpha?: number): void {
    this.conditions.cones.push({ kind, entries: entries.map(asAffine), alpha });
  }

  inBody(body: Body, entries: Affine[]): void {
    this.conditions.bodies.push({ body, entries });
  }

  add(value: Affine | number, weight = 1): void {
    this.costs.linear.push(asAffine(value).times(this.weight * weight));
  }

  addSquare(value: Affine, weight: number): void {
    if (weight > 0) this.costs.squares.push({ value, weight: this.weight * weight });
  }

  addDistance(value: Affine, lower: number, upper: number, price: number): void {
    if (price > 0) this.costs.distances.push({ value, lower, upper, price: this.weight * price });
  }

  atMost(limit: number, write: (form: Writer) => void): void {
    const costs = new Costs();
    const capped = new Writer(this.unknowns, this.conditions, costs, Math.abs(limit));
    write(capped);
    capped.boundDistances();
    capped.boundSquares(limit);
    this.conditions.limits.push({ value: sumOf(costs.linear), lower: -Infinity, upper: limit });
  }

  /** A value, less what it has in excess and plus what it lacks, lies in its interval. */
  private boundDistances(): void {
    for (const { value, lower, upper, price } of this.costs.distances) {
      const moves = [];
      if (upper < Infinity) moves.push(this.variable((at) => Math.max(0, at(value) - upper), 0).times(-1));
      if (lower > -Infinity) moves.push(this.variable((at) => Math.max(0, lower - at(value)), 0));
      this.require(sumOf([value, ...moves]), lower, upper);
      for (const move of moves) this.add(move, price * move.coefficients[0]);
    }
  }

  /** ½‖r‖² <= σ·t, where σ² is the size to expect of either side, so that the cone's entries are alike. */
  private boundSquares(limit: number): void {
    const { squares, linear } = this.costs;
    if (squares.length === 0) return;
    const r = squares.map(({ value, weight }) => value.times(Math.sqrt(weight)));
    const length = (values: Float64Array) => lengthOf(values, 0, values.length);
    const room = linear.reduce((rest, { constant }) => rest - constant, limit);
    const sigma = Math.sqrt(Math.abs(room)) || length(Float64Array.from(r, ({ constant }) => constant)) || 1;
    const t = this.variable((at) => length(Float64Array.from(r, at)) ** 2 / (2 * sigma));
    this.inCone('rotated', [t, sigma, ...r]);
    this.add(t, sigma);
  }
}
