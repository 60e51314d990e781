import { Interrupted, withInterrupt } from '../linalg/interrupt.js';
import type { Vec } from '../linalg/types.js';
import type { StopRule } from '../problem/types.js';
import type { Checkpoint, Evaluations, SolveHooks, Step, TraceEntry } from './types.js';

/** Choosing the best point and measuring it each get this long, so a stop takes effect within 2 s. */
const WIND_UP_SECONDS = 0.6;

const DEFAULT_CHECKPOINT_SECONDS = 5;

/** The clock, the counters, the trace and the limits of one solve. */
export class Run {
  readonly evaluations: Evaluations;
  readonly warnings: string[] = [];
  readonly steps: Step[] = [];
  /** The number of the iterate recorded last. */
  iteration: number;
  private readonly startedAt: number;
  private checkpointedAt: number;
  private phase: string | null = null;

  constructor(
    readonly stop: StopRule,
    public hooks: SolveHooks = {},
  ) {
    const { resume } = hooks;
    this.evaluations = { objective: 0, gradient: 0, projection: 0, ...resume?.evaluations };
    this.iteration = (resume?.iteration ?? 0) - 1;
    this.checkpointedAt = resume?.seconds ?? 0;
    this.startedAt = performance.now() - 1000 * this.checkpointedAt;
  }

  get seconds(): number {
    return (performance.now() - this.startedAt) / 1000;
  }

  /** Throws `Interrupted` once the solve is cancelled or out of time. */
  readonly check = (): void => {
    if (this.hooks.isCancelled?.()) throw new Interrupted('cancelled');
    if (this.seconds > this.stop.timeLimitSeconds) throw new Interrupted('time-limit');
  };

  /** For the work that turns a point into a result. It outlasts an interruption briefly; null if that is too short. */
  windUp<T>(work: () => T): T | null {
    const deadline = this.seconds + WIND_UP_SECONDS;
    try {
      return withInterrupt(() => void (this.seconds > deadline && this.check()), work);
    } catch (error) {
      if (error instanceof Interrupted) return null;
      throw error;
    }
  }

  /** Hands over to another method, which starts afresh and whose trace entries carry this phase. */
  beginPhase(phase: string): void {
    this.phase = phase;
    this.hooks = { ...this.hooks, resume: undefined };
  }

  noteStep({ names, reason }: Step): void {
    this.steps.push({ names, reason });
  }

  get isTraced(): boolean {
    return this.hooks.onIteration !== undefined;
  }

  /** Traces the next iterate. */
  record(entry: Omit<TraceEntry, 'iteration' | 'seconds'>): void {
    this.iteration++;
    this.hooks.onIteration?.({
      iteration: this.iteration,
      ...(this.phase && { phase: this.phase }),
      ...entry,
      seconds: this.seconds,
    });
  }

  /** Call before stepping on from the iterate x recorded last: enforces the limits, and checkpoints. */
  proceed(x: Vec, state?: () => Checkpoint['state']): void {
    if (this.iteration >= this.stop.maxIterations) throw new Interrupted('iteration-limit');
    this.check();
    if (!this.hooks.onCheckpoint) return;
    const { seconds, iteration } = this;
    if (seconds - this.checkpointedAt < (this.hooks.checkpointSeconds ?? DEFAULT_CHECKPOINT_SECONDS)) return;
    this.checkpointedAt = seconds;
    const evaluations = { ...this.evaluations };
    this.hooks.onCheckpoint({ iteration, seconds, evaluations, x: x.slice(), state: state?.() ?? {} });
  }
}
