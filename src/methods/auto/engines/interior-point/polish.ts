import type { Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';
import type { NewtonSystem } from './newton-system.js';
import { BEYOND, INSIDE, ON, type Origin } from './origin.js';
import { Point } from './point.js';
import type { Program, Stacked } from './program.js';
import type { Units } from './units.js';

/** An error this small is rounding, and no other guess would do better. */
export const SHARP = 1e-12;
/** How much stiffer held entries are made, and how much looser the others. */
const SHARPENING = 1e7;
const MAX_STEPS = 6;
const NOISE = 1e-15;

/**
 * Guesses from its origin where each entry lies, and solves the resulting equations by proximal steps.
 * From an iterate their metric is the barrier's own, so on a degenerate problem they stay near the middle of the optimal face.
 */
export class Polish {
  /** The best point found so far. */
  readonly best: Point;
  private readonly point: Point;
  private readonly place: Int8Array;
  /** The share of the way from the iterate at which each entry's guess turned out wrong, and its next guess. */
  private readonly crossing: Vec;
  private readonly nextPlace: Int8Array;
  private readonly step: Stacked;

  constructor(
    private readonly program: Program,
    units: Units,
    private readonly system: NewtonSystem,
    private readonly origin: Origin,
  ) {
    this.best = new Point(program, units);
    this.point = new Point(program, units);
    this.place = new Int8Array(program.limitedCount);
    this.nextPlace = new Int8Array(program.limitedCount);
    this.crossing = vector(program.limitedCount);
    this.step = program.stacked();
  }

  attempt(maxGuesses: number): void {
    const { point, best } = this;
    this.guess();
    for (let guesses = 0, fewest = Infinity; guesses < maxGuesses; guesses++) {
      this.factor();
      const residual = this.solveEquations();
      const wrong = this.findWrongGuesses(Math.max(NOISE, Math.min(SHARP / 10, residual)));
      this.enforceSigns();
      point.assess(true);
      if (point.error < best.error) best.copy(point);
      if (best.error <= SHARP || wrong === 0 || wrong > 10 * fewest + 10) return;
      fewest = Math.min(fewest, wrong);
      this.correctGuesses();
    }
  }

  private guess(): void {
    const { program, place } = this;
    this.origin.guess(place.fill(INSIDE));
    for (let k = 0; k < place.length; k++) {
      if (place[k] === INSIDE && program.lower[k] === program.upper[k]) place[k] = ON;
    }
  }

  private factor(): void {
    const { system, place } = this;
    const { stiffness, primalScale, dualScale } = system;
    this.origin.setStiffness();
    for (let k = 0; k < place.length; k++) {
      const natural = dualScale[k] / primalScale[k];
      if (Math.abs(place[k]) === ON) stiffness[k] = Math.max(stiffness[k], natural) * SHARPENING;
      else stiffness[k] = Math.min(stiffness[k], natural) / SHARPENING;
    }
    system.factor();
  }

  private limitOf(k: number): number {
    return this.place[k] > 0 ? this.program.upper[k] : this.program.lower[k];
  }

  /** Moves the loose variables and the multipliers of held rows, from the iterate, until nothing improves. */
  private solveEquations(): number {
    const { point, place, system } = this;
    const { dimension, price } = this.program;
    const v = point.v.all;
    const y = point.y.all;
    const step = this.step.all;
    point.copy(this.origin.point);
    for (let k = 0; k < place.length; k++) {
      if (Math.abs(place[k]) === ON) v[k] = this.limitOf(k);
      else y[k] = place[k] === INSIDE ? 0 : Math.sign(place[k]) * price[k];
    }
    let residual: number;
    for (let count = 0, previous = Infinity; ; count++) {
      point.evaluate();
      residual = this.writeResiduals();
      if (count === MAX_STEPS || residual < NOISE / 10 || !(residual < previous / 2)) break;
      previous = residual;
      system.solve(this.step, Math.max(NOISE, 1e-5 * residual));
      for (let j = 0; j < dimension; j++) if (place[j] === INSIDE) v[j] += step[j];
      for (let k = dimension; k < place.length; k++) if (Math.abs(place[k]) === ON) y[k] += step[k];
    }
    for (let j = 0; j < dimension; j++) if (place[j] !== INSIDE) y[j] = -point.gradient[j];
    return residual;
  }

  /** Returns the largest relative residual. */
  private writeResiduals(): number {
    const { point, place } = this;
    const { primalScale, dualScale } = this.system;
    const { dimension } = this.program;
    const step = this.step.all.fill(0);
    let largest = 0;
    for (let k = 0; k < place.length; k++) {
      if (k < dimension && place[k] === INSIDE) step[k] = -point.gradient[k];
      if (k >= dimension && Math.abs(place[k]) === ON) step[k] = this.limitOf(k) - point.v.all[k];
      largest = Math.max(largest, Math.abs(step[k]) / (k < dimension ? dualScale[k] : primalScale[k]));
    }
    return largest;
  }

  /** Looks for entries that have passed a limit, and multipliers that have left their range. */
  private findWrongGuesses(noise: number): number {
    const { place, nextPlace, crossing } = this;
    const { lower, upper, price } = this.program;
    const { primalScale, dualScale } = this.system;
    const v = this.point.v.all;
    const y = this.point.y.all;
    const fromV = this.origin.point.v.all;
    const fromY = this.origin.point.y.all;
    let wrong = 0;
    const check = (
      k: number,
      value: number,
      from: number,
      edge: number,
      side: number,
      scale: number,
      next: number,
    ) => {
      if (!(side * (value - edge) > noise * scale)) return;
      crossing[k] = Math.abs(edge - from) / (Math.abs(edge - from) + Math.abs(value - edge));
      nextPlace[k] = next;
      wrong++;
    };
    crossing.fill(Infinity);
    for (let k = 0; k < place.length; k++) {
      const side = Math.sign(place[k]);
      if (place[k] === INSIDE) {
        check(k, v[k], fromV[k], upper[k], 1, primalScale[k], ON);
        check(k, v[k], fromV[k], lower[k], -1, primalScale[k], -ON);
      } else if (place[k] === side * BEYOND) {
        check(k, v[k], fromV[k], this.limitOf(k), -side, primalScale[k], side * ON);
      } else {
        check(k, y[k], fromY[k], side * price[k], side, dualScale[k], side * BEYOND);
        if (lower[k] < upper[k]) check(k, y[k], fromY[k], 0, -side, dualScale[k], INSIDE);
        else check(k, y[k], fromY[k], -side * price[k], -side, dualScale[k], -side * BEYOND);
      }
    }
    return wrong;
  }

  /** Equations with no solution send the point far away; then only the first crossings mean anything. */
  private correctGuesses(): void {
    const { place, nextPlace, crossing } = this;
    let first = Infinity;
    for (let k = 0; k < place.length; k++) if (crossing[k] > 0) first = Math.min(first, crossing[k]);
    const last = this.origin.isClose ? Math.min(1, 10 * first) : 1;
    for (let k = 0; k < place.length; k++) if (crossing[k] <= last) place[k] = nextPlace[k];
  }

  private enforceSigns(): void {
    const { place } = this;
    const { dimension, lower, upper, price } = this.program;
    const v = this.point.v.all;
    const y = this.point.y.all;
    for (let j = 0; j < dimension; j++) {
      v[j] = Math.max(lower[j], Math.min(upper[j], v[j]));
      y[j] = 0;
    }
    for (let k = dimension; k < place.length; k++) {
      if (lower[k] < upper[k] && y[k] * place[k] < 0) y[k] = 0;
      y[k] = Math.max(-price[k], Math.min(price[k], y[k]));
    }
  }
}
