import type { Vec } from '../../../linalg/types.js';
import { distance, norm } from '../../../linalg/vector.js';
import { vector } from '../../../linalg/workspace.js';
import type { Rows } from '../model.js';
import { isImage, type Penalty } from './penalty.js';
import type { Units } from './units.js';

const ROUNDING = 16 * Number.EPSILON;
/** A row whose own terms vanish is measured against this share of its neighbours'. */
const NEIGHBOUR_SHARE = 1e-3;

export interface Violation {
  /** The worst |A·x − s| beyond rounding, over the row's own size; s is where the multiplier acts. */
  relative: number;
  /** The norm of A·x − s, in units. */
  absolute: number;
  /** Σ |y|·|A·x − s| beyond rounding: how far that can move the objective. */
  cost: number;
  /** The largest multiplier over the largest row, in units: the σ at which a penalty begins to tell. */
  stiffness: number;
}

/** Measures how far each constraint is from holding, in its own terms. */
export class ViolationGauge {
  private readonly sizes: Vec[];

  constructor(
    private readonly penalties: Penalty[],
    private readonly units: Units,
  ) {
    this.sizes = penalties.map(({ A }) => vector(A.rows));
  }

  /** `slopes` are the penalties' slopes at x. */
  measure(x: Vec, slopes: Vec[]): Violation[] {
    const extent = this.units.extent(x);
    return this.penalties.map((penalty, k) => {
      penalty.A.absTimes(x, this.sizes[k]);
      const measure = isImage(penalty.part) ? measureImage : measureRows;
      return measure(penalty, slopes[k], this.sizes[k], this.units.row[k], extent);
    });
  }
}

function measureRows(
  { y, sigma, part }: Penalty,
  slope: Vec,
  size: Vec,
  unit: Vec,
  extent: number,
): Violation {
  const { price, lower, upper } = part as Rows;
  let [neighbours, largestPull] = [0, 0];
  for (let i = 0; i < y.length; i++) {
    if (unit[i] > 0) neighbours = Math.max(neighbours, size[i] / unit[i]);
    largestPull = Math.max(largestPull, Math.abs(slope[i]) * unit[i]);
  }
  let [relative, squares, cost] = [0, 0, 0];
  for (let i = 0; i < y.length; i++) {
    const gap = Math.abs(slope[i] - y[i]) / sigma[i];
    // A limit of 0 gives its row no size, so there the rounding of x as a whole counts.
    const borrowed = (slope[i] > 0 ? upper[i] : lower[i]) === 0 || slope[i] === 0;
    const excess = gap - ROUNDING * (size[i] + Math.abs(y[i]) / sigma[i] + (borrowed ? extent * unit[i] : 0));
    if (!(excess > 0) || (price && unit[i] === 0)) continue;
    relative = Math.max(relative, excess / (size[i] + NEIGHBOUR_SHARE * neighbours * unit[i] + gap));
    squares += (gap / (unit[i] || 1)) ** 2;
    cost += excess * (Math.abs(slope[i]) + (price ? price[i] : 0));
  }
  return { relative, absolute: Math.sqrt(squares), cost, stiffness: largestPull / neighbours };
}

function measureImage(
  { y, sigma, part }: Penalty,
  slope: Vec,
  size: Vec,
  unit: Vec,
  extent: number,
): Violation {
  const enclosure = isImage(part) ? part.body.enclosure : undefined;
  const gap = distance(slope, y) / sigma[0];
  const reach = norm(size);
  // A small body far from the origin is measured against its width; a single point, against its place.
  const width = enclosure ? enclosure.upper[0] - enclosure.lower[0] : 0;
  const borrowed = width > 0 ? 0 : extent * unit[0];
  const excess = Math.max(0, gap - ROUNDING * (reach + norm(y) / sigma[0] + borrowed));
  const own = width > 0 ? Math.min(reach, width) : reach;
  return {
    relative: excess > 0 ? excess / (own + gap) : 0,
    absolute: gap / (unit[0] || 1),
    cost: excess * norm(slope),
    stiffness: (norm(slope) * unit[0] ** 2) / own,
  };
}
