import { checkInterrupt } from '../../../../linalg/interrupt.js';
import { clamp } from '../../../../linalg/vector.js';
import { Barrier } from './barrier.js';
import { Farkas, Ray, type Certificate } from './certificate.js';
import type { FarLimits } from './far-limits.js';
import type { Finding } from './finding.js';
import { Finish } from './finish.js';
import { NewtonSystem } from './newton-system.js';
import { isDecided, iterateOrigin } from './origin.js';
import { Point } from './point.js';
import { Polish, SHARP } from './polish.js';
import type { Program } from './program.js';
import { FAR, NEAR, Progress } from './progress.js';
import { furthestLimit, type Units } from './units.js';

/**
 * Polishing is tried from this error on, after a step that leaves no pair undecided, and again once the error
 * has fallen by `POLISH_INTERVAL`. A wrong guess costs more than a step does.
 */
const FIRST_POLISH = 1e-2;
const POLISH_INTERVAL = 100;
const GUESSES = { early: 2, last: 8 };
const NEARLY_SHARP = 100 * SHARP;
/** Certificates are looked for from the first τ down. From the second, the iterate is little else. */
const TAU = { small: 1e-4, negligible: 1e-16 };
/** A certificate is proposed at the first flaw; at the second once τ is negligible, or as a last resort. */
const FLAW = { sharp: 1e-13, plausible: 1e-3 };

export interface Task {
  program: Program;
  units: Units;
  farLimits: FarLimits;
  isEmbedded: boolean;
  tolerance: number;
  isLifted?: boolean;
  report(iterate: Point): void;
  /** True ends the search. */
  propose(kind: Finding['kind'], point: Point, isSharp: boolean): boolean;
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
  private readonly finish: Finish | null;
  private readonly best: Point;
  private certificates: Certificate[] = [];
  private polishAt = FIRST_POLISH;
  private proposedError = NaN;

  constructor(private readonly task: Task) {
    const { program, units, tolerance, isEmbedded } = task;
    const system = new NewtonSystem(program, units);
    this.barrier = new Barrier(program, units, system, isEmbedded);
    this.polish = program.cones ? null : new Polish(program, units, system, iterateOrigin(this.barrier));
    this.finish = program.cones && new Finish(program, units, system, this.barrier, task);
    this.progress = new Progress(this.barrier, program.cones ? 0 : tolerance, furthestLimit(program, units));
    this.best = new Point(program, units);
    this.best.copy(this.barrier.point);
  }

  run(): Ending {
    const { barrier, progress, best, task } = this;
    const { point } = barrier;
    while (!this.isPolishedTo(best.error <= task.tolerance ? NEARLY_SHARP : SHARP)) {
      checkInterrupt();
      if (!barrier.advance() || point.error === Infinity) break;
      if (task.farLimits.areViolatedBy(point.v.all)) return { status: 'far', error: Infinity };
      task.report(point);
      if (point.error < best.error) best.copy(point);
      const isLast = progress.hasEnded();
      if (this.polish) this.tryPolish(this.polish, isLast);
      if (this.finish?.consider(best, (point, isSettled) => this.offer(point, isSettled)))
        return { status: 'accepted', error: best.error };
      if (this.offerCertificate()) return { status: 'accepted', error: Infinity };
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
    const isEarly = error > this.task.tolerance && !isLast;
    if (isEarly && !isDecided(this.barrier)) return;
    polish.attempt(isEarly ? GUESSES.early : GUESSES.last);
    this.polishAt = error / POLISH_INTERVAL;
  }

  private offer(point: Point, isSettled = false): boolean {
    if (point.error === this.proposedError) return false;
    this.proposedError = point.error;
    return this.task.propose('point', point, isSettled || point === this.polish?.best);
  }

  private offerCertificate(): boolean {
    const { program, units, farLimits, propose } = this.task;
    const { tau } = this.progress;
    if (tau > TAU.small) return false;
    if (this.certificates.length === 0)
      this.certificates = [new Farkas(program, units), new Ray(program, units)];
    const wanted = tau > TAU.negligible ? FLAW.sharp : FLAW.plausible;
    return this.certificates.some((own) => {
      if (own.kind === 'ray' && farLimits.count > 0) return false;
      own.consider(this.barrier.point, tau);
      if (own.flaw > wanted || own.flaw === own.proposedFlaw) return false;
      own.proposedFlaw = own.flaw;
      return propose(own.kind, own.best, false);
    });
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
