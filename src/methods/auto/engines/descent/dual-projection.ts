import type { Loss } from '../../../../catalog/types.js';
import type { RowLoss, Vec } from '../../../../linalg/types.js';
import { norm } from '../../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../../linalg/workspace.js';
import { Descent } from './descent.js';
import { Walker } from './walker.js';
import { kinkValue, rowCountOf, type Rows, type Separable } from '../../../model/model.js';
import { assess } from '../../../model/assess.js';
import { isSeparableQuadratic, quadraticDiagonal } from '../../../model/curvature.js';
import type { Engine, Proposal, Task } from '../types.js';
import { transposedRows, type KeptRows } from './transposed-rows.js';

/** The rows must hold to this share of the error allowed in x. */
const RESIDUAL_SHARE = 0.1;
/** At this share the residual is rounding, and Newton's method has nothing more to tell. */
const ROUNDING_SHARE = 1e-5;
const CLOSE_STEPS = 3;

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

/** The dual ends in a few Newton steps unless the set has no interior. */
const NEWTON_STEPS = { hasty: 20, patient: 200 };

/**
 * Projects onto a polyhedron, given a point of it, by minimising the negative of the dual function. That has
 * one variable per row and is smooth up to kinks at 0.
 */
export const dualProjection: Engine = {
  name: 'dual-descent',
  estimate(model) {
    const isPolyhedron =
      model.images.length + model.caps.length === 0 && model.rows.every(({ price }) => !price);
    const isDistance =
      !model.kinks && !model.linear && model.penalties.length === 0 && isSeparableQuadratic(model);
    if (!isPolyhedron || !isDistance || !withWorkspace(() => quadraticDiagonal(model).every((w) => w > 0)))
      return null;
    const entries = model.rows.reduce((sum, { A }) => sum + A.nonzeros, model.dimension);
    return { work: 100 * entries, bytes: 12 * entries + 400 * rowCountOf(model) };
  },
  run(task) {
    const { model, start, tolerance, observer } = task;
    const weights = quadraticDiagonal(model);
    const { gradient } = assess(model, start, null, observer.counts).point;
    const toAnchor = gradient.map((slope, j) => -slope / weights[j]);
    const size = Math.max(norm(start, weights), 1e-3 * norm(toAnchor, weights));
    const allowed = (tolerance / 100) * Math.max(size / Math.sqrt(start.length), 1e-2 * size);
    // The error is measured in the space's norm, which can hide a row whose variables are small.
    for (const error of [allowed, 1e-4 * allowed]) {
      const point = projectThroughDual(task, toAnchor, weights, error);
      if (!point || task.propose(point)) return;
    }
  },
};

/** Works in u = x − start, where equations read B·u = 0. Returns null if the descent stalls. */
function projectThroughDual(task: Task, toAnchor: Vec, weights: Vec, error: number): Proposal | null {
  const { model: set, start: inside, observer } = task;
  const free = [...inside.keys()].filter((j) => set.lower[j] < set.upper[j]);
  const place = new Int32Array(inside.length).fill(-1);
  free.forEach((j, i) => (place[j] = i));
  const picked = (v: Vec) => copyOf(free.map((j) => v[j]));
  const shifted = (v: Vec) => copyOf(free.map((j) => v[j] - inside[j]));
  const w = picked(weights);
  const loss = new Conjugate(picked(toAnchor), w, shifted(set.lower), shifted(set.upper));
  const { blocks, separable } = dualVariables(set.rows, inside);
  const A = transposedRows(blocks, place, free.length);
  const walker = new Walker(
    { dimension: A.cols, losses: [{ A, loss, weight: 1 }], quadratics: [], linear: null, ...separable },
    observer.counts,
  );
  walker.metric.floor = vector(A.cols);
  A.addColumnSquares(
    w.map((weight) => 1 / weight),
    walker.metric.floor,
    1e-3,
  );
  const held =
    norm(
      toAnchor.map((value, j) => (place[j] < 0 ? value : 0)),
      weights,
    ) **
      2 /
    2;
  const objective = norm(toAnchor, weights) ** 2 / 2;
  const report = () => {
    const lowerBound = held - walker.current.value - kinkValue(separable.kinks, walker.current.x);
    observer.onIterate({ x: inside, objective, phase: 'dual', residual: () => walker.slopeNorm, lowerBound });
  };
  walker.refresh();
  let closeSteps = 0;
  const verdict = new Descent(walker).run({
    stepTolerance: Infinity,
    maxNewtonSteps: NEWTON_STEPS[task.isLastResort ? 'patient' : 'hasty'],
    // Newton's decrement on the dual is half the squared step in x.
    allowedError: () => error ** 2 / 2,
    isEnough(_point, estimate, isSecondOrder) {
      const share = walker.slopeNorm / error;
      if (share > RESIDUAL_SHARE) return false;
      if (task.feasibleStart === 'rough' || !isSecondOrder || share <= ROUNDING_SHARE) return true;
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
  let next = 0;
  const multipliers = blocks.map((block) => {
    const y = vector(block.A.rows);
    for (const i of block.kept) y[i] = walker.current.x[next++];
    return y;
  });
  return { kind: 'point', x, duals: { multipliers, contacts: [] } };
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
