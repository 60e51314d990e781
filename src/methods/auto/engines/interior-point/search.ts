import { checkInterrupt } from '../../../../linalg/interrupt.js';
import { clamp } from '../../../../linalg/vector.js';
import { Barrier } from './barrier.js';
import type { FarLimits } from './far-limits.js';
import { NewtonSystem } from './newton-system.js';
import { Point } from './point.js';
import { Polish, SHARP } from './polish.js';
import type { Program } from './program.js';
import { Progress } from './progress.js';
import { furthestLimit, type Units } from './units.js';

/** Polishing is first tried at this error, and again whenever the error has fallen by `POLISH_INTERVAL`. */
const FIRST_POLISH = 1e-4;
const POLISH_INTERVAL = 100;
const GUESSES = { early: 3, last: 8 };
const NEARLY_SHARP = 100 * SHARP;

export interface Search {
  program: Program;
  units: Units;
  farLimits: FarLimits;
  tolerance: number;
  report(iterate: Point): void;
}

export interface Found {
  point: Point;
  polished: boolean;
  diverged: boolean;
}

/** Follows the central path until a polish succeeds or progress ends. Null if a far limit is passed. */
export function search({ program, units, farLimits, tolerance, report }: Search): Found | null {
  const system = new NewtonSystem(program, units);
  const barrier = new Barrier(program, units, system);
  const polish = new Polish(program, units, system, barrier);
  const progress = new Progress(barrier, tolerance, furthestLimit(program, units));
  const best = new Point(program, units);
  const { point } = barrier;
  const isPolishedTo = (error: number): boolean => polish.best.error <= Math.min(error, tolerance);
  best.copy(point);
  for (let polishAt = FIRST_POLISH; !isPolishedTo(best.error <= tolerance ? NEARLY_SHARP : SHARP);) {
    checkInterrupt();
    barrier.advance();
    if (point.error === Infinity) break;
    if (farLimits.areViolatedBy(point.v.all)) return null;
    report(point);
    if (point.error < best.error) best.copy(point);
    const isLast = progress.hasEnded();
    if (point.error <= polishAt || (isLast && !progress.diverged)) {
      polish.attempt(point.error <= tolerance || isLast ? GUESSES.last : GUESSES.early);
      polishAt = point.error / POLISH_INTERVAL;
    }
    if (isLast) break;
    const depth = progress.takeRestart();
    if (depth) barrier.restart(depth);
  }
  if (!isPolishedTo(NEARLY_SHARP)) {
    clamp(best.v.variables, program.qp.bounds.lower, program.qp.bounds.upper, best.v.variables);
    best.assess(true);
  }
  const polished = isPolishedTo(NEARLY_SHARP) || polish.best.error < best.error;
  const found = { point: polished ? polish.best : best, polished, diverged: progress.diverged };
  return farLimits.areViolatedBy(found.point.v.all) ? null : found;
}
