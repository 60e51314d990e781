import type { Interval } from '../../../catalog/types.js';
import { greatestFall } from '../../../linalg/separable.js';
import type { Vec } from '../../../linalg/types.js';
import { addAbs, clamp, combine } from '../../../linalg/vector.js';
import { copyOf, vector } from '../../../linalg/workspace.js';
import { infimumOf } from '../../model/accuracy.js';
import type { Model, Rows } from '../../model/model.js';
import type { Assessment } from '../../model/assess.js';
import { Sizes } from '../../model/sizes.js';
import { GAP_REACH, ROUNDING } from '../../tolerances.js';
import { separableConvexity, strongConvexity } from './convexity.js';
import { complementarity, slopesPastKinks } from './optimal.js';

/** A relative gap this small is not worth improving. */
const TIGHT = 1e-9;
/** What is given up, relative to f, so that variables next to their kinks count as on them. */
const NEGLIGIBLE = 1e-6;
/** Rows with more entries than this are not searched for the bounds that they imply. */
const MAX_ENTRIES_SEARCHED = 2e6;

/** A proven bound on f(x) − min f, or Infinity: the better of the terms' own lower bounds and weak duality. */
export function provenGap(
  at: Assessment,
  sizes = new Sizes(at),
  { slack, separable, fallIn } = dualityAt(at),
): number {
  const { model, objective } = at;
  const aboveInfimum = objective - infimumOf(model);
  const isLoose = (decrease: number) => !(decrease <= TIGHT * Math.abs(objective));
  let decrease = separable ? fallIn(model, separable) : Infinity;
  if (isLoose(decrease)) {
    const box = boxAroundMinimisers(model, aboveInfimum);
    decrease = fallIn(box, null);
    if (isLoose(decrease)) decrease = fallIn(box, strongConvexity(model));
  }
  return withRounding(Math.min(aboveInfimum, decrease + slack), at, sizes);
}

/** A bound on f(x) − f(u) for every feasible u whose variables differ from x by a few times their typical size. */
export function localGap(at: Assessment, sizes: Sizes, { slack, separable, fallIn } = dualityAt(at)): number {
  const { lower, upper } = at.model;
  const { x } = at.point;
  const box = { lower: vector(x.length), upper: vector(x.length) };
  const reach = box.upper;
  addAbs(x, 1, sizes.typical, reach);
  combine(1, x, -GAP_REACH, reach, box.lower);
  combine(1, x, GAP_REACH, reach, box.upper);
  for (const side of [box.lower, box.upper]) clamp(side, lower, upper, side);
  return withRounding(fallIn(box, separable) + slack, at, sizes);
}

function withRounding(gap: number, { objective, model }: Assessment, sizes: Sizes): number {
  if (!(gap < Infinity)) return Infinity;
  const size = Math.abs(objective) + Math.abs(model.constant);
  return Math.max(0, gap) + ROUNDING * (gap < 1e-3 * size || size === 0 ? size + sizes.magnitude : size);
}

/** What weak duality rests on: the complementarity, and how far the Lagrangian can fall from x within a box. */
function dualityAt(at: Assessment) {
  const { x } = at.point;
  const { slope, gained } = slopesPastKinks(at, (NEGLIGIBLE * Math.abs(at.objective)) / x.length);
  return {
    slack: complementarity(at),
    separable: separableConvexity(at.model),
    fallIn: (box: Interval, convexity: Vec | null) => gained + greatestFall(x, slope, box, convexity),
  };
}

/** The bounds, tightened by bounded bodies, by rows, and by how much of f an l1 term can be. */
function boxAroundMinimisers(model: Model, aboveInfimum: number): Interval {
  const { kinks, images, rows } = model;
  if (!kinks && images.length + rows.length === 0) return model;
  const box = { lower: copyOf(model.lower), upper: copyOf(model.upper) };
  const tighten = (j: number, lower: number, upper: number) => {
    if (lower > box.lower[j]) box.lower[j] = lower;
    if (upper < box.upper[j]) box.upper[j] = upper;
  };
  for (let j = 0; kinks && aboveInfimum < Infinity && j < kinks.at.length; j++)
    tighten(j, kinks.at[j] - aboveInfimum / kinks.above[j], kinks.at[j] + aboveInfimum / kinks.above[j]);
  for (const {
    A,
    body: { enclosure },
  } of images) {
    if (enclosure) A.selection?.forEach((j, i) => tighten(j, enclosure.lower[i], enclosure.upper[i]));
  }
  for (const part of rows) {
    if (part.price || part.A.nonzeros > MAX_ENTRIES_SEARCHED) continue;
    tightenByRows(part, box, tighten);
  }
  return box;
}

/** With ±a·x <= limit and every term bounded below, no term exceeds its least value by more than the slack. */
function tightenByRows(
  part: Rows,
  box: Interval,
  tighten: (j: number, lower: number, upper: number) => void,
): void {
  const { indptr, indices, values } = part.A.toSparse();
  for (let i = 0; i < part.A.rows; i++) {
    for (const sign of [1, -1]) {
      const least = (k: number) => (sign * values[k] > 0 ? box.lower : box.upper)[indices[k]];
      let slack = sign > 0 ? part.upper[i] : -part.lower[i];
      for (let k = indptr[i]; k < indptr[i + 1] && slack < Infinity; k++) {
        if (values[k] !== 0) slack -= sign * values[k] * least(k);
      }
      for (let k = indptr[i]; k < indptr[i + 1] && slack < Infinity; k++) {
        const limit = least(k) + slack / (sign * values[k]);
        if (sign * values[k] > 0) tighten(indices[k], -Infinity, limit);
        else if (values[k] !== 0) tighten(indices[k], limit, Infinity);
      }
    }
  }
}

/** The proven bound where that is tight, and else the local one. */
export function gapOf(at: Assessment, sizes: Sizes, tolerance: number): number {
  const duality = dualityAt(at);
  const proven = provenGap(at, sizes, duality);
  return proven <= 10 * tolerance * Math.abs(at.objective) &&
    proven <= 10 * tolerance * Math.abs(at.objective + at.model.constant)
    ? proven
    : Math.min(proven, localGap(at, sizes, duality));
}
