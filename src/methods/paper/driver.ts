import { Interrupted } from '../../linalg/interrupt.js';
import type { Vec } from '../../linalg/types.js';
import { distance, norm } from '../../linalg/vector.js';
import { copyOf } from '../../linalg/workspace.js';
import type { Run } from '../run.js';
import type { Ending, Outcome } from '../types.js';
import type { Iterate } from './iterate.js';
import { Progress } from './progress.js';
import { savedNumber, type Method, type State, type Step } from './types.js';

/** Says whether x, with this objective, is an answer to the tolerance. */
export type Judge = (x: Vec, objective: number) => boolean;

/** Beyond this norm, squares are about to overflow. */
const HUGE = 1e140;

const STALLS = {
  start: 'The objective or its gradient is not finite at the first iterate; give a start where both are.',
  domain: 'A step left the region where the objective and its gradient are finite.',
  runaway: 'The iterates diverged.',
  noStep: 'No further step is possible in floating point, and the point is not optimal to the tolerance.',
  noProgress: 'The steps stopped making progress before the point was optimal to the tolerance.',
};

const USE_A_SEARCH = 'This method needs them on the whole feasible set; try "armijo" or "auto".';

/** Runs any of the five methods. It owns stopping, tracing, the answer so far and checkpoints. */
export class Driver {
  private method: Method | null = null;
  private readonly progress: Progress;
  private readonly answer: { x: Vec; value: number; residual?: number; isJudged: boolean };

  constructor(
    private readonly iterate: Iterate,
    private readonly run: Run,
    private readonly judge: Judge,
    /** The point from which the trace measures `distance`. */
    private readonly anchor: Vec | null,
    private readonly saved: State,
  ) {
    this.progress = new Progress(run.iteration + 1);
    this.answer = {
      x: copyOf(saved.best instanceof Float64Array ? saved.best : iterate.x),
      value: savedNumber(saved, 'bestValue') ?? Infinity,
      residual: savedNumber(saved, 'bestResidual'),
      isJudged: false,
    };
  }

  solve(build: (saved: State) => Method): Ending {
    try {
      this.iterate.evaluate();
      if (!this.iterate.isFinite) return this.stall(STALLS.start);
      this.method = build(this.saved);
      return this.loop(this.method);
    } catch (error) {
      if (error instanceof Interrupted) return this.interrupted(error.reason);
      throw error;
    }
  }

  private loop(method: Method): Ending {
    const { iterate, run, progress } = this;
    const state = (): State => ({ ...method.state(), ...(method.answer === 'best' && this.bestState()) });
    this.record(method, {});
    for (;;) {
      const isLast = run.iteration >= run.stop.maxIterations;
      if (isLast && !progress.hasBarelyBegun && this.isOptimal()) return this.optimal();
      run.proceed(iterate.x, state);
      const step = method.step(run.iteration);
      if (!step) return this.stall(STALLS.noStep);
      const size = norm(iterate.x, iterate.weights);
      if (!(size < HUGE)) return this.stall(STALLS.runaway);
      if (!iterate.isFinite) return this.stall(STALLS.domain, method.isDescent ? undefined : USE_A_SEARCH);
      this.record(method, step);
      if (progress.observe(iterate.value, iterate.stationarity, size) && this.isOptimal())
        return this.optimal();
      if (method.isDescent && progress.hasStalled) return this.stall(STALLS.noProgress);
    }
  }

  /** Traces the iterate, and keeps it if it is the answer so far. */
  private record(method: Method, step: Step): void {
    const { iterate, answer, anchor } = this;
    const residual = iterate.residual();
    // Among values equal up to rounding, the later iterate is the more accurate.
    if (method.answer === 'last' || iterate.value <= answer.value + iterate.rounding) {
      answer.x.set(iterate.x);
      answer.value = iterate.value;
      answer.residual = residual;
      answer.isJudged = false;
    }
    this.run.record({
      objective: iterate.value + iterate.problem.objective.constant,
      residual,
      ...step,
      ...(anchor && { distance: distance(iterate.x, anchor, iterate.weights) }),
    });
  }

  private bestState(): State {
    const { x, value, residual = 0 } = this.answer;
    return { best: x.slice(), bestValue: value, bestResidual: residual };
  }

  private isOptimal(): boolean {
    const { answer } = this;
    if (answer.isJudged || answer.value === Infinity) return false;
    answer.isJudged = true;
    return this.judge(answer.x, answer.value + this.iterate.problem.objective.constant);
  }

  private optimal(): Ending {
    const what =
      this.iterate.problem.method.name === 'armijo-nearest' ? 'the nearest minimiser' : 'a minimiser';
    return this.end('optimal', `Reached ${what} to the tolerance in ${this.steps}.`);
  }

  private stall(cause: string, advice?: string): Ending {
    return this.isOptimal() ? this.optimal() : this.end('stalled', this.withAdvice(cause, advice));
  }

  private interrupted(reason: Interrupted['reason']): Ending {
    const point = this.method?.answer === 'best' ? 'the best point so far' : 'the last iterate';
    if (reason === 'cancelled') return this.end(reason, `Cancelled after ${this.steps}; x is ${point}.`);
    const limit = reason === 'time-limit' ? 'stop.timeLimitSeconds' : 'stop.maxIterations';
    return this.end(reason, this.withAdvice(`Stopped by ${limit} after ${this.steps}; x is ${point}.`));
  }

  private withAdvice(message: string, advice = this.method?.advice()): string {
    return advice ? `${message} ${advice}` : message;
  }

  private get steps(): string {
    const count = Math.max(0, this.run.iteration);
    return `${count} ${count === 1 ? 'iteration' : 'iterations'}`;
  }

  private end(outcome: Outcome, message: string): Ending {
    return { outcome, message, x: this.answer.x, residual: this.answer.residual };
  }
}
