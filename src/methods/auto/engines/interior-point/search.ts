import { checkInterrupt } from '../../../../linalg/interrupt.js';
import { clamp } from '../../../../linalg/vector.js';
import { once } from '../../../../once.js';
import { Barrier } from './barrier.js';
import { Farkas, Ray, type Certificate } from './certificate.js';
import type { FarLimits } from './far-limits.js';
import type { Finding } from './finding.js';
import { NewtonSystem } from './newton-system.js';
import { Point } from './point.js';
import { Polish, SHARP } from './polish.js';
import type { Program } from './program.js';
import { FAR, NEAR, Progress } from './progress.js';
import { Rebalance } from './rebalance.js';
import { furthestLimit, type Units } from './units.js';

/** Polishing is first tried at this error, and again whenever the error has fallen by `POLISH_INTERVAL`. */
const FIRST_POLISH = 1e-4;
const POLISH_INTERVAL = 100;
const GUESSES = { early: 3, last: 8 };
const NEARLY_SHARP = 100 * SHARP;
/** A point within this factor of the tolerance is proposed if the last step gained less than `SLOW`. */
const NEARLY = 100;
const SLOW = 3;
/** Certificates are looked for from this τ down. They are proposed at the first flaw, or as a last resort at the second. */
const SMALL_TAU = 1e-4;
const FLAW = { sharp: 1e-13, plausible: 1e-6 };

export interface Task {
  program: Program;
  units: Units;
  farLimits: FarLimits;
  isEmbedded: boolean;
  tolerance: number;
  report(iterate: Point): void;
  /** True ends the search. */
  propose(kind: Finding['kind'], point: Point, isPolished: boolean): boolean;
  /** Keeps something to propose if nothing better is found. */
  reserve(kind: Finding['kind'], point: Point, error: number): void;
}

export interface Ending {
  /** `far` means that limits which were set aside may matter. */
  status: 'accepted' | 'stalled' | 'far';
  error: number;
}

/** Follows the central path until a proposal is accepted or progress ends. */
export class Search {
  private readonly barrier: Barrier;
  private readonly polish: Polish | null;
  private readonly progress: Progress;
  private readonly rebalance: (() => Rebalance) | null;
  private readonly best: Point;
  private certificates: Certificate[] = [];
  private polishAt = FIRST_POLISH;
  private proposedError = NaN;

  constructor(private readonly task: Task) {
    const { program, units, tolerance, isEmbedded } = task;
    const system = new NewtonSystem(program, units);
    this.barrier = new Barrier(program, units, system, isEmbedded);
    this.polish = program.cones ? null : new Polish(program, units, system, this.barrier);
    const isRebalanced = program.isLinear && system.cones?.scaling.matrices;
    this.rebalance = isRebalanced
      ? once(() => new Rebalance(program, units, system, this.barrier.sides))
      : null;
    this.progress = new Progress(this.barrier, program.cones ? 0 : tolerance, furthestLimit(program, units));
    this.best = new Point(program, units);
    this.best.copy(this.barrier.point);
  }

  run(): Ending {
    const { barrier, progress, best, task } = this;
    const { point } = barrier;
    while (!this.isPolishedTo(best.error <= task.tolerance ? NEARLY_SHARP : SHARP)) {
      checkInterrupt();
      const before = best.error;
      if (!barrier.advance() || point.error === Infinity) break;
      if (task.farLimits.areViolatedBy(point.v.all)) return { status: 'far', error: Infinity };
      task.report(point);
      if (point.error < before) best.copy(point);
      const isLast = progress.hasEnded();
      if (this.polish) this.tryPolish(this.polish, isLast);
      else if (this.offerIfClose(before)) return { status: 'accepted', error: best.error };
      if (this.offerSharpCertificate()) return { status: 'accepted', error: Infinity };
      if (isLast) break;
      const depth = progress.takeRestart();
      if (depth) barrier.restart(depth);
    }
    return this.conclude();
  }

  private isPolishedTo(error: number): boolean {
    return !!this.polish && this.polish.best.error <= Math.min(error, this.task.tolerance);
  }

  private tryPolish(polish: Polish, isLast: boolean): void {
    const { error } = this.barrier.point;
    if (error > this.polishAt && (!isLast || this.progress.diverged)) return;
    polish.attempt(error <= this.task.tolerance || isLast ? GUESSES.last : GUESSES.early);
    this.polishAt = error / POLISH_INTERVAL;
  }

  private offerIfClose(errorBefore: number): boolean {
    const { best, rebalance, barrier } = this;
    const { tolerance } = this.task;
    const isSlow = SLOW * best.error > errorBefore;
    if (best.error <= tolerance * (isSlow ? NEARLY : 1) && this.offer(best)) return true;
    if (!rebalance || !isSlow || barrier.point.slackness > NEARLY * tolerance) return false;
    const rebalanced = rebalance().from(barrier.point, barrier.pairs);
    return !!rebalanced && rebalanced.error <= NEARLY * tolerance && this.offer(rebalanced);
  }

  private offer(point: Point): boolean {
    if (point.error === this.proposedError) return false;
    this.proposedError = point.error;
    return this.task.propose('point', point, point === this.polish?.best);
  }

  private offerSharpCertificate(): boolean {
    const { program, units, propose } = this.task;
    const { embedding, point } = this.barrier;
    if (!embedding || embedding.tau > SMALL_TAU) return false;
    if (this.certificates.length === 0)
      this.certificates = [new Farkas(program, units), new Ray(program, units)];
    return this.certificates.some(
      (own) =>
        own.consider(point, embedding.tau) && own.flaw <= FLAW.sharp && propose(own.kind, own.best, false),
    );
  }

  private conclude(): Ending {
    const { best, polish } = this;
    const { program, farLimits, tolerance, reserve } = this.task;
    if (polish && !this.isPolishedTo(NEARLY_SHARP)) {
      clamp(best.v.variables, program.qp.bounds.lower, program.qp.bounds.upper, best.v.variables);
      best.assess(true);
    }
    const point =
      polish && (this.isPolishedTo(NEARLY_SHARP) || polish.best.error < best.error) ? polish.best : best;
    const { error } = point;
    const isClose = error <= Math.max(tolerance, NEAR);
    if (farLimits.areViolatedBy(point.v.all) || (farLimits.count > 0 && !isClose))
      return { status: 'far', error };
    if (error <= FAR && this.offer(point)) return { status: 'accepted', error };
    reserve('point', point, error);
    for (const { kind, best, flaw } of this.certificates)
      if (flaw <= FLAW.plausible) reserve(kind, best, flaw);
    return { status: 'stalled', error };
  }
}
