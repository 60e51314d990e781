import { checkInterrupt } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { copyOf } from '../../../linalg/workspace.js';
import type { Duals, Model } from '../../model/model.js';
import { ROUNDING } from '../../tolerances.js';
import type { Evaluations } from '../../types.js';
import { Lagrangian } from './lagrangian.js';

/** Multiples of the objective's unit over the square of a row's. */
const PENALTY = { most: 1e8, last: 1 };
/**
 * A start that is a minimiser but for its last digits is not let stray. A projection has no flat directions,
 * but its variables' weights may differ widely, so it takes less damping. A search that crawls begins again
 * from the next of the penalties, with the multipliers that it has.
 */
const KINDS = {
  refinement: { penalties: [1e4, 1e-1], damping: 1e-12 },
  projection: { penalties: [1e2, 1e-3, 1e-6], damping: 1e-14 },
};
/** The slope that a round leaves, as a share of the miss. */
const SLOPE_SHARE = { rising: 0.1, falling: 1e-4 };
const SOFTENING = 30;
const MAX_ROUNDS = 30;
const MAX_STEPS = 40;
const SOLVED = 1e-14;
/** Below this times the penalty a slope may be rounding, so a few steps that do not halve it end the round. */
const NOISY = 1e-12;
const IDLE_STEPS = 3;
/** Rounds that may end unfinished, or at the largest penalty without halving the miss. */
const PATIENCE = { unfinished: 5, slow: 2 };

export interface Polished {
  x: Vec;
  duals: Duals;
  /** Of the Lagrangian, with the bounds' multipliers. */
  gradient: Vec;
  /** What is left of the optimality conditions, in units. */
  residual: number;
  /**
   * x a round before the constraints held as well as they would; null if they did not get that far.
   * Where multipliers exist, it has all but settled.
   */
  earlier: Vec | null;
  objectiveUnit: number;
}

export interface PolishTask {
  model: Model;
  start: Vec;
  /** For the rows and images, where they are about known. */
  multipliers?: Vec[] | null;
  kind: keyof typeof KINDS;
  units: Vec;
  counts: Evaluations;
  onRound?(x: Vec, residual: number): void;
}

/**
 * The method of multipliers with Newton's steps. Penalties rise until the constraints hold. They multiply
 * rounding too, so they then fall again, which cleans the multipliers.
 */
export function polish({ model, start, multipliers, kind, units, counts, onRound }: PolishTask): Polished {
  const lagrangian = new Lagrangian(model, start, units, KINDS[kind].damping, counts);
  if (multipliers) lagrangian.startFrom(multipliers);
  let best: Polished | undefined;
  for (const penalty of KINDS[kind].penalties) {
    lagrangian.penalty = penalty;
    const earlier = stiffen(lagrangian, onRound);
    const { isFinished, ...found } = soften(lagrangian);
    if (!best || found.residual < best.residual)
      best = { ...found, earlier, objectiveUnit: lagrangian.objectiveUnit };
    if ((earlier && isFinished) || best.residual <= SOLVED) break;
  }
  return best!;
}

/** Raises the penalty until the constraints hold as well as they will. Returns `earlier`. */
function stiffen(lagrangian: Lagrangian, onRound: PolishTask['onRound']): Vec | null {
  const earlier = copyOf(lagrangian.x);
  const softest = Math.min(PENALTY.last, lagrangian.penalty);
  const failed = { unfinished: 0, slow: 0 };
  for (let round = 0, before = Infinity; round < MAX_ROUNDS; round++) {
    if (!minimise(lagrangian, SLOPE_SHARE.rising)) {
      // Newton's steps crawl along a curved wall that is too stiff.
      if (++failed.unfinished === PATIENCE.unfinished) break;
      lagrangian.penalty = Math.max(softest, lagrangian.penalty / 10);
      continue;
    }
    const { miss, penalty } = lagrangian;
    onRound?.(lagrangian.x, miss);
    lagrangian.updateMultipliers();
    const isSlow = !(miss < before / 2);
    if (isSlow && penalty === PENALTY.most && ++failed.slow === PATIENCE.slow) return earlier;
    earlier.set(lagrangian.x);
    if (miss <= (isSlow ? NOISY : SOLVED)) return earlier;
    if (!(miss < before / 100)) lagrangian.penalty = Math.min(PENALTY.most, 10 * penalty);
    before = miss;
  }
  return null;
}

/** The best point met as the penalty falls. It stays at each value for as long as that halves the miss. */
function soften(lagrangian: Lagrangian) {
  let best = { ...lagrangian.solution(), residual: Infinity };
  let isFinished: boolean;
  do {
    lagrangian.penalty = Math.max(PENALTY.last, lagrangian.penalty / SOFTENING);
    for (let before = Infinity; ;) {
      isFinished = minimise(lagrangian, SLOPE_SHARE.falling);
      const { miss, slope } = lagrangian;
      const residual = Math.max(miss, slope);
      if (residual < best.residual) best = { ...lagrangian.solution(), residual };
      if (!isFinished) break;
      lagrangian.updateMultipliers();
      if (!(miss > Math.max(slope, ROUNDING) && miss < before / 2)) break;
      before = miss;
    }
  } while (lagrangian.penalty > PENALTY.last);
  return { ...best, isFinished };
}

/** Goes as far as the miss calls for, or rounding allows. False if that takes too many steps. */
function minimise(lagrangian: Lagrangian, share: number): boolean {
  if (!lagrangian.evaluate()) return false;
  let steps = 0;
  for (let least = Infinity, idle = 0; steps < MAX_STEPS; steps++) {
    checkInterrupt();
    const { slope, miss } = lagrangian;
    const penalty = Math.max(1, lagrangian.penalty);
    if (slope <= Math.max(share * miss * Math.min(1, lagrangian.penalty), 2 * Number.EPSILON * penalty))
      break;
    if (slope < NOISY * penalty) idle = slope < least / 2 ? 0 : idle + 1;
    least = Math.min(least, slope);
    if (idle === IDLE_STEPS || !(lagrangian.step() > Number.EPSILON)) break;
  }
  return steps < MAX_STEPS;
}
