import { scaled, zeros } from './arrays.js';

/** Thrown when a draw cannot be completed exactly; the generator draws again. */
export class Redraw extends Error {}

/** A slope that is no short binary fraction is rounded to this grid, which moves the answer by about 1e-11. */
const GRID = 2 ** 40;
export const onGrid = (value) => Math.round(value * GRID) / GRID;

/** The high half of a number's digits (Veltkamp's split). */
const upperHalf = (value) => 134217729 * value - (134217729 * value - value);

/** What rounding takes from a·b. */
export function productError(a, b) {
  const [f, e] = [upperHalf(a), upperHalf(b)];
  return f * e - a * b + f * (b - e) + (a - f) * e + (a - f) * (b - e);
}

/** total += factor·row, without any rounding. */
export function addExactly(total, factor, row) {
  row.forEach((entry, j) => {
    const product = factor * entry;
    const lost = productError(factor, entry);
    const next = total[j] + product;
    if (lost !== 0 || next - total[j] !== product || next - product !== total[j]) throw new Redraw();
    total[j] = next;
  });
}

/**
 * One term or set with its part in the optimality conditions at the chosen minimiser x*.
 *
 * The conditions hold without rounding, so a direction meant to be flat is flat in the data as sent:
 * a slope of 1e-16 along it would make the problem unbounded, or its minimiser unique.
 */
export class Piece {
  /** Rows r with r·(u − x*) = 0 for every minimiser u, and which f or a set holds firmly. */
  fixed = [];
  /** The same, where f is too flat to give x many digits. */
  weaklyFixed = [];
  /** Rows r with r·(u − x*) <= 0 for every minimiser u. */
  limits = [];

  constructor(type, n) {
    this.entry = { type };
    /** The term's gradient, or the set's outward normal. */
    this.force = zeros(n);
  }

  with(fields) {
    Object.assign(this.entry, fields);
    return this;
  }

  push(multiplier, row) {
    addExactly(this.force, multiplier, row);
  }

  /** An inequality that is tight at x*, with a multiplier >= 0. */
  touch(multiplier, outward) {
    this.push(multiplier, outward);
    (multiplier > 0 ? this.fixed : this.limits).push(outward);
  }

  /** An equation, with a multiplier of either sign. */
  pin(multiplier, row) {
    this.push(multiplier, row);
    this.fixed.push(row);
  }

  /** x* is at the edge of a flat stretch, which lies on this side of the row. */
  edge(side, row) {
    this.limits.push(scaled(-side, row));
  }
}
