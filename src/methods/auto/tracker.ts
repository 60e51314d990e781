import type { Vec } from '../../linalg/types.js';
import { areEqual } from '../../linalg/vector.js';
import { copyOf, withWorkspace } from '../../linalg/workspace.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import type { Evaluations, Step } from '../types.js';
import { assess, iterateOf } from '../model/assess.js';
import { violationOf } from '../model/violation.js';
import { feasibilityAt } from '../tolerances.js';
import { silentObserver, type Iterate, type Observer } from './types.js';

/** Traces `auto`'s iterates, enforces the limits between them, and knows the best point so far. */
export class Tracker implements Observer {
  readonly counts: Evaluations;
  readonly memoryLimitBytes?: number;
  readonly latest: Vec;
  private readonly candidates: Vec[] = [];
  private hasStarted = false;

  constructor(
    private readonly setting: Setting,
    private readonly run: Run,
    private readonly start: Vec,
  ) {
    this.counts = run.evaluations;
    this.memoryLimitBytes = run.hooks.memoryLimitBytes;
    this.latest = copyOf(start);
  }

  onStart(iterate: Iterate): void {
    if (this.hasStarted) return;
    if (!areEqual(iterate.x, this.start)) return this.ensureStarted();
    this.hasStarted = true;
    this.record(iterate);
  }

  onIterate(iterate: Iterate): void {
    this.ensureStarted();
    this.run.proceed(this.latest);
    this.latest.set(iterate.x);
    this.record(iterate);
  }

  onStep(step: Step): void {
    this.run.noteStep(step);
  }

  onCandidate(x: Vec): void {
    this.candidates.push(x.slice());
  }

  ensureStarted(): void {
    if (this.hasStarted) return;
    this.hasStarted = true;
    if (!this.run.isTraced) return void this.run.iteration++;
    // The counts are those of the solve, whether it is traced or not.
    const { counts } = silentObserver();
    withWorkspace(() =>
      this.record(iterateOf(assess(this.setting.model, this.start, null, counts), 'start')),
    );
  }

  /**
   * Of the latest iterate and the points where engines ended, the lowest feasible one, or else the least
   * infeasible. The start is taken only if it is no worse in either way.
   */
  best(): Vec {
    const { setting } = this;
    const [start, ...reached] = [this.start, this.latest, ...this.candidates].map((point) => {
      const x = setting.placed(point);
      return withWorkspace(() => {
        const at = assess(setting.model, x, null, this.counts);
        const violation = Number.isFinite(at.objective) ? violationOf(at).relative : Infinity;
        return {
          x,
          violation: Math.max(violation, feasibilityAt(setting.problem.stop.tolerance)),
          objective: at.objective,
        };
      });
    });
    const [best] = reached.sort((a, b) => a.violation - b.violation || a.objective - b.objective);
    return start.violation <= best.violation && !(start.objective > best.objective) ? start.x : best.x;
  }

  private record({ objective, residual, phase, alpha }: Iterate): void {
    if (!this.run.isTraced) return void this.run.iteration++;
    const { model, problem } = this.setting;
    this.run.record({
      objective: objective + model.constant,
      residual: residual(problem.weights),
      phase,
      ...(alpha && { alpha }),
    });
  }
}
