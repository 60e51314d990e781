import type { Interval } from '../../catalog/types.js';
import { isConstant } from '../../linalg/separable.js';
import type { Vec } from '../../linalg/types.js';
import { maxAbs, sum } from '../../linalg/vector.js';
import { filled, vector } from '../../linalg/workspace.js';
import type { PenaltyPart } from '../../problem/types.js';
import { isRows, type Image, type Model, type Rows } from './model.js';
import { sharingOf } from './groups.js';
import { balanceLogarithms } from './log-balance.js';

type Part = Rows | Image | PenaltyPart;

/** A spread of squared norms beyond this calls for the slower, exact balancing. */
const UNEVEN = 1e4;

/** Units for variables and rows in which the constraint matrices have rows and columns of even size. */
export class Units {
  readonly variable: Vec;
  /** 0 for a variable that no matrix uses, whose unit is arbitrary. */
  readonly isUsed: Uint8Array;
  /** Per part; 0 for an empty row. */
  readonly row: Vec[];

  constructor(
    dimension: number,
    private readonly parts: Part[],
  ) {
    this.variable = filled(dimension, 1);
    this.isUsed = new Uint8Array(dimension);
    this.row = parts.map(({ A }) => vector(A.rows));
    const squares = this.variable;
    if (this.balanceNorms(squares) > UNEVEN) {
      balanceLogarithms(parts, squares);
      this.balanceNorms(squares);
    }
    parts.forEach((part, k) => takeRoots(groupSquares(part, squares, this.row[k])));
    takeRoots(squares);
  }

  /** One pass of Sinkhorn's iteration on the squares. Returns how uneven the rows or columns were. */
  private balanceNorms(squares: Vec): number {
    const columnSums = vector(squares.length);
    this.parts.forEach((part, k) => {
      const row = groupSquares(part, squares, this.row[k]);
      for (let i = 0; i < row.length; i++) row[i] = row[i] > 0 ? 1 / row[i] : 0;
      part.A.addColumnSquares(row, columnSums);
    });
    let total = 0;
    let used = 0;
    for (let j = 0; j < squares.length; j++) {
      if (!(columnSums[j] > 0)) continue;
      total += columnSums[j] * squares[j];
      used++;
      this.isUsed[j] = 1;
    }
    for (let j = 0; j < squares.length; j++) if (columnSums[j] > 0) squares[j] = total / used / columnSums[j];
    return this.row.reduce((widest, row) => Math.max(widest, spreadOf(row)), spreadOf(columnSums));
  }

  /** The largest entry of x, in units, among the variables that have one. */
  extent(x: Vec): number {
    let largest = 0;
    for (let j = 0; j < x.length; j++)
      largest = Math.max(largest, (this.isUsed[j] * Math.abs(x[j])) / this.variable[j]);
    return largest;
  }

  /** The smallest limit or bound that is not 0, in units. Infinity if there is none. */
  leastLimit({ lower, upper }: Interval): number {
    let least = Infinity;
    const meet = (limits: Vec | undefined, units: Vec) => {
      if (limits) least = Math.min(least, leastInUnits(limits, units));
    };
    for (const bounds of [lower, upper]) meet(bounds, this.variable);
    this.parts.forEach((part, k) => {
      if ('penalty' in part) return;
      const sides = isRows(part)
        ? [part.lower, part.upper]
        : [part.body.enclosure?.upper, part.body.conic?.apex];
      for (const limits of sides) meet(limits, this.row[k]);
    });
    return least;
  }

  /** The size that the constraints' limits suggest for x, in units: their median. 0 if they suggest none. */
  limitExtent(): number {
    const sizes = this.parts.flatMap((part, k) => {
      const unit = this.row[k];
      if ('penalty' in part) return [];
      if (!isRows(part)) return part.body.enclosure ? [maxAbs(part.body.enclosure.upper) / unit[0]] : [];
      return [part.lower, part.upper].flatMap((limits) =>
        Array.from(limits, (l, i) => Math.abs(l) / unit[i]),
      );
    });
    const usable = Float64Array.from(sizes.filter((size) => size > 0 && size < Infinity)).sort();
    return usable[usable.length >> 1] ?? 0;
  }
}

/** outᵢ = Σⱼ weightsⱼ·aᵢⱼ²; the rows of an image share their mean. */
export function rowSquares(part: Part, weights: Vec, out: Vec): Vec {
  part.A.rowSquares(weights, out);
  return isRows(part) ? out : out.fill(sum(out) / out.length);
}

/** The same where only the rows of one cone share their mean. */
function groupSquares(part: Part, weights: Vec, out: Vec): Vec {
  part.A.rowSquares(weights, out);
  return shareMeans(part, out);
}

/** Gives the rows of each cone their mean. */
export function shareMeans(part: Part, out: Vec): Vec {
  const groups = sharingOf(part) ?? [];
  for (let g = 0, from = 0; g < groups.length; from += groups[g++]) {
    let total = 0;
    const end = from + groups[g];
    for (let i = from; i < end; i++) total += out[i];
    const mean = total / groups[g];
    for (let i = from; i < end; i++) out[i] = mean;
  }
  return out;
}

function leastInUnits(limits: Vec, units: Vec): number {
  let least = Infinity;
  if (isConstant(limits) && (limits[0] === 0 || !Number.isFinite(limits[0]))) return least;
  for (let i = 0; i < limits.length; i++)
    if (limits[i] !== 0) least = Math.min(least, Math.abs(limits[i]) / units[i]);
  return least;
}

/** The largest entry over the smallest positive one. */
function spreadOf(v: Vec): number {
  let least = Infinity;
  for (let i = 0; i < v.length; i++) if (v[i] > 0 && v[i] < least) least = v[i];
  return maxAbs(v) / least;
}

function takeRoots(v: Vec): void {
  for (let i = 0; i < v.length; i++) v[i] = Math.sqrt(v[i]);
}

/** Units in which all matrices of these models, which share their variables, are even row by row. Every variable has one. */
export function unitsOfAll(...models: Model[]): Units {
  const [{ dimension }] = models;
  const matrices = models.flatMap(({ losses, penalties, quadratics, rows, images }) => [
    ...[...losses, ...penalties, ...rows, ...images].map(({ A }) => A),
    ...quadratics.map(({ Q }) => Q),
  ]);
  const none = new Float64Array(0);
  const units = new Units(
    dimension,
    matrices.map((A) => ({ A, lower: none, upper: none, price: null, source: null })),
  );
  units.isUsed.fill(1);
  return units;
}
