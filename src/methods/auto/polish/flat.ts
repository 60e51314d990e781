// Where f grows like |r|ᵖ with p > 2, rounding hides the slope long before r is small. Such rows are solved for
// again with their squares added. If they then vanish, so does what was added, and the point is a minimiser.
import { selectRows } from '../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../linalg/types.js';
import { maxAbs } from '../../../linalg/vector.js';
import { copyOf, vector } from '../../../linalg/workspace.js';
import type { Model } from '../../model/model.js';
import { squaresLoss } from '../../model/squares.js';
import { polish, type Polished, type PolishTask } from './rounds.js';
import { imageSizes, rowSizes } from './units.js';

/** In units: a slope that says too little of its row, and a row that has vanished. */
const FLAT = 1e-10;
const VANISHED = 1e-12;

interface FlatRows {
  A: Matrix;
  center: Vec;
  sizes: Vec;
  isLoss?: boolean;
}

export interface Minimiser extends Polished {
  /** Rows of a loss are flat but do not vanish. Only the descent, which rescales f, can place them. */
  isVague: boolean;
}

export function polishMinimiser(task: PolishTask): Minimiser {
  const { model, units } = task;
  const first = polish(task);
  const flat = flatRows(model, first, units).filter(({ A }) => A.rows > 0);
  const vanishesAt = (x: Vec) =>
    flat.every(({ A, center, sizes }) =>
      productOf(A, x).every((z, i) => Math.abs(z - center[i]) <= VANISHED * sizes[i]),
    );
  if (vanishesAt(first.x)) return { ...first, isVague: false };
  const squares = flat.map(({ A, center, sizes }) => ({
    A,
    loss: squaresLoss(
      center,
      sizes.map((size) => first.objectiveUnit / size ** 2),
    ),
    weight: 1,
  }));
  const second = polish({
    ...task,
    model: { ...model, losses: [...model.losses, ...squares] },
    start: first.x,
    multipliers: first.duals.multipliers,
  });
  return vanishesAt(second.x)
    ? { ...second, isVague: false }
    : { ...first, isVague: flat.some(({ isLoss }) => isLoss) };
}

/** Of losses with a flat minimum, and of power cones that press on an edge. */
function flatRows(model: Model, { x, duals, objectiveUnit }: Polished, units: Vec): FlatRows[] {
  const picked = (A: Matrix, center: Vec, sizes: Vec, isFlat: (i: number) => boolean): FlatRows => {
    const rows = [...sizes.keys()].filter((i) => sizes[i] > 0 && isFlat(i));
    const [ownCenter, ownSizes] = [center, sizes].map((v) => copyOf(rows.map((i) => v[i])));
    return { A: selectRows(A, Int32Array.from(rows)), center: ownCenter, sizes: ownSizes };
  };
  const ofLosses = model.losses.flatMap(({ A, loss, weight }) => {
    if (!loss.flatMinimum) return [];
    const { center, weights } = loss.flatMinimum;
    const [slope, sizes] = [vector(A.rows), rowSizes(A, units)];
    loss.evaluate(productOf(A, x), slope);
    const shares = slope.map((value, i) => (weight * Math.abs(value) * sizes[i]) / objectiveUnit);
    if (!loss.rowwise) shares.fill(maxAbs(shares));
    return [{ ...picked(A, center, sizes, (i) => weights?.[i] !== 0 && shares[i] <= FLAT), isLoss: true }];
  });
  const ofCones = model.images.flatMap((image, k) => {
    const { cone, apex } = image.body.conic ?? {};
    if (cone?.kind !== 'power') return [];
    const sizes = imageSizes(image, units);
    const shares = duals.multipliers[model.rows.length + k].map(
      (y, i) => (Math.abs(y) * sizes[i]) / objectiveUnit,
    );
    const presses = (i: number) => Math.max(shares[i - 2], shares[i - 1]) > Math.sqrt(FLAT);
    return [picked(image.A, apex!, sizes, (i) => i % 3 === 2 && shares[i] <= FLAT && presses(i))];
  });
  return [...ofLosses, ...ofCones];
}

function productOf(A: Matrix, x: Vec): Vec {
  const z = vector(A.rows);
  A.times(x, z);
  return z;
}
