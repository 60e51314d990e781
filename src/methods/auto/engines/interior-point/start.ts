import { multiply, scale } from '../../../../linalg/vector.js';
import type { Direction } from './direction.js';
import type { NewtonSystem } from './newton-system.js';
import type { Point } from './point.js';
import type { Program } from './program.js';
import type { AllPairs, Sides } from './sides.js';
import type { Units } from './units.js';

/** No pair starts with a product more than this many times the typical one, however far its limit is. */
const MAX_IMBALANCE = 10;
/** Steps in cones are short until the iterate is as large as the solution, so it starts beyond the estimate. */
const CONE_DEPTH = { vectors: 3, matrices: 10 };

export interface Depth {
  primal: number;
  dual: number;
}

interface Setting {
  program: Program;
  units: Units;
  system: NewtonSystem;
  sides: Sides;
}

/** Mehrotra's starting point: least-squares estimates of x and y, with slacks and multipliers shifted inside. */
export function start(
  setting: Setting,
  point: Point,
  pairs: AllPairs,
  { step: scratch, cones: spare }: Direction,
): void {
  const { program, units, system } = setting;
  const { dimension, limitedCount, lower, upper, squareTargets } = program;
  const { stiffness } = system;
  const step = scratch.all.fill(0);
  for (let k = 0; k < limitedCount; k++) {
    const isFreeRow = k >= dimension && lower[k] === -Infinity && upper[k] === Infinity;
    stiffness[k] = program.isPinned(k) ? Infinity : isFreeRow ? 0 : units.dual[k] / units.primal[k];
    point.v.all[k] = step[k] = Math.max(lower[k], Math.min(upper[k], 0));
  }
  centreCones(setting, pairs, 1, 1);
  system.cones?.scaling.scale(pairs.cones, system.coneScales);
  system.factor();
  pairs.cones.slack.fill(0);
  pairs.cones.multiplier.fill(0);

  point.evaluate();
  scratch.variables.fill(0);
  step.set(squareTargets, limitedCount);
  for (let k = dimension; k < program.size; k++) step[k] -= point.v.all[k];
  const noChange = pairs.cones.slack;
  if (point.cones) system.cones?.setResidual(point.cones.residual);
  system.cones?.writeRightHandSide(noChange, 1, scratch);
  system.solve(scratch, Infinity);
  for (let j = 0; j < dimension; j++) point.v.all[j] += step[j];

  point.evaluate();
  step.fill(0);
  for (let j = 0; j < dimension; j++) step[j] = -point.gradient[j];
  system.solve(scratch, Infinity);
  for (let k = 0; k < limitedCount; k++) {
    const isLimited = lower[k] > -Infinity || upper[k] < Infinity;
    if (k >= dimension) point.y.all[k] = step[k];
    else if (isLimited && !program.isPinned(k)) point.y.all[k] = stiffness[k] * step[k];
  }
  system.cones?.recover(noChange, 0, scratch, spare);
  pairs.cones.multiplier.set(spare.multiplier);
  point.assess(false);
  shiftInside(setting, point, pairs, { primal: 1, dual: 1 });
}

/** Sets the pairs from an assessed point, `depth` times its own size away from the boundary. */
export function shiftInside(setting: Setting, point: Point, pairs: AllPairs, depth: Depth): void {
  const { program, units, sides } = setting;
  const { slack, multiplier } = pairs;
  const { count, elasticCount, entry, sign, limit } = sides;
  const v = point.v.all;
  const y = point.y.all;
  // A level near zero means that the estimate vanished, and then the data's own units are the better guess.
  let primalShift = point.primalLevel > 1e-8 ? point.primalLevel : 1;
  let dualShift = point.dualLevel > 1e-8 ? point.dualLevel : 1;
  for (let s = 0; s < count; s++) {
    const k = entry[s];
    slack[s] = (sign[s] * (limit[s] - v[k])) / units.primal[k];
    multiplier[s] = (sign[s] * y[k]) / units.dual[k];
    if (s >= elasticCount) primalShift = Math.max(primalShift, -1.5 * slack[s]);
    dualShift = Math.max(dualShift, Math.abs(multiplier[s]));
  }
  dualShift = Math.max(dualShift, meanKinkPrice(program, units) / 2);
  if (point.cones) {
    const beyond = setting.system.cones?.scaling.matrices ? CONE_DEPTH.matrices : CONE_DEPTH.vectors;
    primalShift = Math.max(primalShift, beyond * point.cones.reach('primal'));
    dualShift = Math.max(dualShift, beyond * point.cones.reach('dual'));
  }
  primalShift *= depth.primal;
  dualShift *= depth.dual;
  centreCones(setting, pairs, primalShift, dualShift);
  const product = primalShift * dualShift * units.objective;
  for (let s = 0; s < count; s++) {
    const k = entry[s];
    const violation = Math.max(0, -slack[s]) * units.primal[k];
    slack[s] = (Math.max(0, slack[s]) + primalShift) * units.primal[k];
    multiplier[s] = (Math.max(0, multiplier[s]) + dualShift) * units.dual[k];
    multiplier[s] = Math.min(multiplier[s], (MAX_IMBALANCE * product) / slack[s], program.price[k] / 2);
    if (s >= elasticCount) continue;
    multiplier[count + s] = program.price[k] - multiplier[s];
    slack[count + s] = violation + (primalShift * units.primal[k] * multiplier[s]) / multiplier[count + s];
  }
}

/** Puts the cones on their central path, at these multiples of their units. */
function centreCones({ program, units }: Setting, { cones }: AllPairs, primal: number, dual: number): void {
  if (!program.cones) return;
  multiply(program.cones.centre, units.cones.primal, cones.slack);
  multiply(program.cones.centre, units.cones.dual, cones.multiplier);
  scale(primal, cones.slack);
  scale(dual, cones.multiplier);
}

/** In natural units. The multipliers of absolute values are of the size of their prices. */
function meanKinkPrice({ kinks, price }: Program, units: Units): number {
  return kinks.reduce((total, k) => total + price[k] / units.dual[k], 0) / Math.max(1, kinks.length);
}
