import type { Vec } from '../../../../../linalg/types.js';
import { distance, norm } from '../../../../../linalg/vector.js';
import { vector } from '../../../../../linalg/workspace.js';
import { isImage, type Image, type Rows } from '../../../../model/model.js';
import type { Penalty } from './penalty.js';
import type { Units } from '../../../../model/units.js';
import { ROUNDING } from '../../../../tolerances.js';

/** A row whose own terms vanish is measured against this share of its neighbours'. */
const NEIGHBOUR_SHARE = 1e-3;

export interface Violation {
  /** The worst |A·x − s| beyond rounding, over the row's own size; s is where the multiplier acts. */
  relative: number;
  /** The norm of A·x − s, in units. */
  absolute: number;
  /** Σ |y|·|A·x − s| beyond rounding: how far that can move the objective. */
  cost: number;
}

/**
 * Measures how far each constraint is from holding, in its own terms. A penalty too soft to resolve its
 * rows beside y/σ counts as violated by that rounding, so that it is stiffened.
 */
export class ViolationGauge {
  private readonly sizes: Vec[];

  constructor(
    private readonly penalties: Penalty[],
    private readonly units: Units,
    private readonly naturalSigma: Vec[],
  ) {
    this.sizes = penalties.map(({ A }) => vector(A.rows));
  }

  /** `slopes` are the penalties' slopes at x, and `energy` is the size of the objective's terms there. */
  measure(x: Vec, slopes: Vec[], energy: number): Violation[] {
    const extent = this.units.extent(x);
    return this.penalties.map((penalty, k) => {
      const [size, unit] = [this.sizes[k], this.units.row[k]];
      penalty.A.absTimes(x, size);
      const borrow = (i: number) => Math.max(extent * unit[i], Math.sqrt(energy / this.naturalSigma[k][i]));
      return (isImage(penalty.part) ? measureImage : measureRows)(penalty, slopes[k], { size, unit, borrow });
    });
  }
}

interface Sizes {
  /** |A|·|x| */
  size: Vec;
  unit: Vec;
  /** A limit of 0 gives its row no size, so there the rounding of the whole problem counts: ε times this. */
  borrow(row: number): number;
}

function measureRows({ y, sigma, part }: Penalty, slope: Vec, { size, unit, borrow }: Sizes): Violation {
  const { price, lower, upper } = part as Rows;
  const neighbours = size.reduce((most, own, i) => (unit[i] > 0 ? Math.max(most, own / unit[i]) : most), 0);
  let [relative, squares, cost] = [0, 0, 0];
  for (let i = 0; i < y.length; i++) {
    const gap = (Math.abs(slope[i] - y[i]) + Number.EPSILON * Math.abs(y[i])) / sigma[i];
    if (gap === 0 || (price && (unit[i] === 0 || (slope[i] === y[i] && Math.abs(y[i]) === price[i]))))
      continue;
    const borrowed = slope[i] === 0 || (slope[i] > 0 ? upper[i] : lower[i]) === 0 ? borrow(i) : 0;
    const excess = gap - ROUNDING * (size[i] + borrowed);
    if (excess <= 0) continue;
    relative = Math.max(relative, excess / (size[i] + NEIGHBOUR_SHARE * neighbours * unit[i] + gap));
    squares += (gap / (unit[i] || 1)) ** 2;
    cost += excess * (Math.abs(slope[i]) + (price ? price[i] : 0));
  }
  return { relative, absolute: Math.sqrt(squares), cost };
}

/** A small body far from the origin is measured against its width. */
function measureImage({ y, sigma, part }: Penalty, slope: Vec, { size, unit, borrow }: Sizes): Violation {
  const { enclosure } = (part as Image).body;
  const width = enclosure ? enclosure.upper[0] - enclosure.lower[0] : 0;
  const gap = (distance(slope, y) + Number.EPSILON * norm(y)) / sigma[0];
  const reach = norm(size);
  const excess = Math.max(0, gap - ROUNDING * (reach + (width > 0 ? 0 : borrow(0))));
  const own = width > 0 ? Math.min(reach, width) : reach;
  return {
    relative: excess === 0 ? 0 : excess / (own + gap),
    absolute: gap / (unit[0] || 1),
    cost: excess * norm(slope),
  };
}
