import type { Loss } from '../../../catalog/types.js';
import type { RowLoss, Vec } from '../../../linalg/types.js';
import { norm } from '../../../linalg/vector.js';
import { copyOf, vector } from '../../../linalg/workspace.js';
import { Descent } from '../engines/descent/descent.js';
import { Walker } from '../engines/descent/walker.js';
import { kinkValue, type Model, type Rows, type Separable } from '../../model/model.js';
import type { Evaluations } from '../../types.js';
import { transposedRows, type KeptRows } from './transposed-rows.js';

/** The rows must hold to this share of the error allowed in x. */
const RESIDUAL_SHARE = 0.1;
/** At this share the residual is rounding, and Newton's method has nothing more to tell. */
const ROUNDING_SHARE = 1e-5;
const CLOSE_STEPS = 3;

export interface ProjectionRequest {
  /** A point of the polyhedron. */
  inside: Vec;
  anchor: Vec;
  weights: Vec | null;
  /** The error allowed in x, in the space's norm. */
  error: number;
  /** The rows are known only to about that error. */
  isRough: boolean;
  counts: Evaluations;
  maxNewtonSteps: number;
  /** Hears of each step: how far the rows are from holding, and a lower bound on the distance. */
  onStep(residual: number, lowerBound: number): void;
}

/**
 * The conjugate of ½‖u − target‖² on a box, as a function of t = Bᵀy. Its slope is −u(t), where
 * u(t) = clamp(target − t/w) is the point that the multipliers y select.
 */
class Conjugate implements Loss, RowLoss {
  readonly rowwise = this;

  constructor(
    private readonly target: Vec,
    private readonly w: Vec,
    private readonly lower: Vec,
    private readonly upper: Vec,
  ) {}

  evaluate(t: Vec, slope: Vec): number {
    return this.evaluateRows(t, slope, 0, t.length);
  }

  evaluateRows(t: Vec, slope: Vec, from: number, to: number): number {
    const { target, w, lower, upper } = this;
    let value = 0;
    for (let j = from; j < to; j++) {
      const u = Math.min(Math.max(target[j] - t[j] / w[j], lower[j]), upper[j]);
      slope[j] = -u;
      value -= (w[j] * (u - target[j]) ** 2) / 2 + t[j] * u;
    }
    return value;
  }

  curvature(t: Vec, diagonal: Vec): void {
    const { target, w, lower, upper } = this;
    for (let j = 0; j < t.length; j++) {
      const u = target[j] - t[j] / w[j];
      diagonal[j] = u >= lower[j] && u <= upper[j] ? 1 / w[j] : 0;
    }
  }
}

/**
 * Projects the anchor onto a polyhedron by minimising the negative of the dual function, which has one
 * variable per row and is smooth up to kinks at 0. It works in u = x − inside, where equations read B·u = 0.
 * Returns null if the descent stalls.
 */
export function projectThroughDual(set: Model, request: ProjectionRequest): Vec | null {
  const { inside, anchor, weights, error } = request;
  const free = [...inside.keys()].filter((j) => set.lower[j] < set.upper[j]);
  const place = new Int32Array(inside.length).fill(-1);
  free.forEach((j, i) => (place[j] = i));
  const shifted = (v: Vec) => copyOf(free.map((j) => v[j] - inside[j]));
  const w = copyOf(free.map((j) => (weights ? weights[j] : 1)));
  const loss = new Conjugate(shifted(anchor), w, shifted(set.lower), shifted(set.upper));
  const { blocks, separable } = dualVariables(set.rows, inside);
  const A = transposedRows(blocks, place, free.length);
  const walker = new Walker(
    { dimension: A.cols, losses: [{ A, loss, weight: 1 }], quadratics: [], linear: null, ...separable },
    request.counts,
  );
  walker.metric.floor = vector(A.cols);
  A.addColumnSquares(
    w.map((weight) => 1 / weight),
    walker.metric.floor,
    1e-3,
  );
  const heldSquares =
    norm(
      inside.map((value, j) => (place[j] < 0 ? value - anchor[j] : 0)),
      weights,
    ) ** 2;
  const report = () => {
    const dual = -walker.current.value - kinkValue(separable.kinks, walker.current.x);
    request.onStep(walker.slopeNorm, Math.sqrt(Math.max(0, heldSquares + 2 * dual)));
  };
  walker.refresh();
  let closeSteps = 0;
  const verdict = new Descent(walker).run({
    stepTolerance: Infinity,
    maxNewtonSteps: request.maxNewtonSteps,
    // Newton's decrement on the dual is half the squared step in x.
    allowedError: () => error ** 2 / 2,
    isEnough(_point, estimate, isSecondOrder) {
      const share = walker.slopeNorm / error;
      if (share > RESIDUAL_SHARE) return false;
      if (request.isRough || !isSecondOrder || share <= ROUNDING_SHARE) return true;
      // Where many rows are barely active, Newton's steps circle at this level for ever.
      return estimate <= (10 * error) ** 2 / 2 && ++closeSteps >= CLOSE_STEPS;
    },
    onStep: report,
  });
  if (verdict === 'stalled') return null;
  report();
  const x = copyOf(inside);
  free.forEach(
    (j, i) => (x[j] = Math.min(Math.max(x[j] - walker.current.slope[0][i], set.lower[j]), set.upper[j])),
  );
  return x;
}

/** A row lower <= B·u <= upper costs upper·y for y > 0 and lower·y for y < 0; an open side forbids that sign. */
function dualVariables(rows: Rows[], inside: Vec): { blocks: KeptRows[]; separable: Separable } {
  const [below, above]: number[][] = [[], []];
  const blocks = rows.map(({ A, lower, upper }) => {
    const z = vector(A.rows);
    A.times(inside, z);
    const kept = [...z.keys()].filter((i) => lower[i] > -Infinity || upper[i] < Infinity);
    for (const i of kept) {
      below.push(lower[i] === upper[i] ? 0 : Math.min(0, lower[i] - z[i]));
      above.push(lower[i] === upper[i] ? 0 : Math.max(0, upper[i] - z[i]));
    }
    return { A, kept };
  });
  const finite = (slopes: number[], other: number[]) =>
    copyOf(slopes.map((s, i) => (Number.isFinite(s) ? s : other[i])));
  const kinks = { at: vector(below.length), below: finite(below, above), above: finite(above, below) };
  const separable = {
    lower: copyOf(below.map((slope) => (slope === -Infinity ? 0 : -Infinity))),
    upper: copyOf(above.map((slope) => (slope === Infinity ? 0 : Infinity))),
    kinks: kinks.below.some(Boolean) || kinks.above.some(Boolean) ? kinks : null,
    steep: [],
  };
  return { blocks, separable };
}
