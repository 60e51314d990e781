// Where polishing sets out from: an iterate of the barrier, or the solution of a similar program.
import type { Barrier } from './barrier.js';
import type { NewtonSystem } from './newton-system.js';
import type { Point } from './point.js';
import type { Program } from './program.js';

/** Where an entry lies: strictly inside its interval, on a limit, or beyond one. The sign tells which side. */
export const [INSIDE, ON, BEYOND] = [0, 1, 2];

export interface Origin {
  readonly point: Point;
  /** The point is close to the solution, so a wrong guess is one of few, and may throw the others off. */
  readonly isClose: boolean;
  /** Marks the entries that are not inside. */
  guess(place: Int8Array): void;
  /** Sets the system's scales and stiffnesses for the point. */
  setStiffness(): void;
}

export function iterateOrigin(barrier: Barrier): Origin {
  return {
    point: barrier.point,
    isClose: true,
    setStiffness: () => barrier.setStiffness(),
    /** Tapia's indicator: of a slack and its multiplier, the one that last shrank faster is heading for 0. */
    guess(place) {
      const { sides, pairs, direction } = barrier;
      const isTight = (p: number): boolean =>
        direction.slack[p] / pairs.slack[p] < direction.multiplier[p] / pairs.multiplier[p];
      const y = barrier.point.y.all;
      for (let s = 0; s < sides.count; s++) {
        const k = sides.entry[s];
        const sign = sides.sign[s];
        if (s < sides.elasticCount && !isTight(sides.count + s)) place[k] = sign * BEYOND;
        else if (isTight(s) && (place[k] === INSIDE || (place[k] === -ON && y[k] > 0))) place[k] = sign * ON;
      }
    },
  };
}

/** A pair is decided once one member shrinks this many times faster than the other, or both have halved. */
const DECISIVE = 3;

/** Whether the last step gave a clear sign for every pair. */
export function isDecided({ pairs, direction }: Barrier): boolean {
  const { slack, multiplier, primalLength, dualLength } = direction;
  for (let p = 0; p < slack.length; p++) {
    const primalFall = 1 - (primalLength * slack[p]) / pairs.slack[p];
    const dualFall = 1 - (dualLength * multiplier[p]) / pairs.multiplier[p];
    const least = Math.min(primalFall, dualFall);
    if (least < 2 && Math.max(primalFall, dualFall) < DECISIVE * least) return false;
  }
  return true;
}

/** `point` is assessed. What its multipliers held, and the variables on their bounds, are held again. */
export function solutionOrigin(program: Program, system: NewtonSystem, point: Point): Origin {
  const { dimension, lower, upper, price } = program;
  return {
    point,
    isClose: false,
    setStiffness() {
      system.scaleTo(point);
      const { stiffness, primalScale, dualScale } = system;
      for (let k = 0; k < stiffness.length; k++)
        stiffness[k] = program.isPinned(k) ? Infinity : dualScale[k] / primalScale[k];
    },
    guess(place) {
      const [v, y] = [point.v.all, point.y.all];
      for (let k = 0; k < place.length; k++) {
        const side = k < dimension ? Number(v[k] === upper[k]) - Number(v[k] === lower[k]) : Math.sign(y[k]);
        const isLimited = Number.isFinite(side > 0 ? upper[k] : lower[k]);
        if (isLimited) place[k] = side * (Math.abs(y[k]) >= price[k] ? BEYOND : ON);
      }
    },
  };
}
