import type { Vec } from '../../linalg/types.js';
import { copyOf, withWorkspace } from '../../linalg/workspace.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import type { Evaluations } from '../types.js';
import { assess, infeasibilityOf, iterateOf } from '../model/assess.js';
import type { Iterate, Observer } from './types.js';

/** A relative violation that a point may have and still count as feasible. */
export const FEASIBLE = 1e-7;

/** Traces `auto`'s iterates, enforces the limits between them, and knows the best point so far. */
export class Tracker implements Observer {
  readonly counts: Evaluations;
  private readonly latest: Vec;
  private latestObjective = 0;
  private highestObjective = 0;
  private hasStarted = false;

  constructor(
    private readonly setting: Setting,
    private readonly run: Run,
    private readonly start: Vec,
  ) {
    this.counts = run.evaluations;
    this.latest = copyOf(start);
  }

  onStart(iterate: Iterate): void {
    if (this.hasStarted) return;
    if (iterate.x.some((value, j) => value !== this.start[j])) return this.ensureStarted();
    this.hasStarted = true;
    this.record(iterate);
  }

  onIterate(iterate: Iterate): void {
    this.ensureStarted();
    this.run.proceed(this.latest);
    this.latest.set(iterate.x);
    this.record(iterate);
  }

  /** Whether the objective has fallen to almost nothing. */
  get hasVanished(): boolean {
    return Math.abs(this.latestObjective) < 1e-9 * this.highestObjective;
  }

  ensureStarted(): void {
    if (this.hasStarted) return;
    withWorkspace(() =>
      this.onStart(iterateOf(assess(this.setting.model, this.start, null, this.counts), 'start')),
    );
  }

  /**
   * Descent within bounds never rises, so the latest iterate is the best. Multiplier methods approach from
   * outside: the lowest feasible candidate wins, or else the least infeasible.
   */
  best(other?: Vec): Vec {
    const candidates = [this.latest, this.start, ...(other ? [other] : [])].map((point) =>
      withWorkspace(() => {
        const at = assess(this.setting.model, this.setting.placed(point), null, this.counts);
        const violation = Number.isFinite(at.objective)
          ? Math.max(infeasibilityOf(at).relative, FEASIBLE)
          : Infinity;
        return { point, violation, objective: at.objective };
      }),
    );
    candidates.sort((a, b) => a.violation - b.violation || a.objective - b.objective);
    return this.setting.placed(candidates[0].point);
  }

  private record({ objective, residual, phase, alpha }: Iterate): void {
    const { model, problem } = this.setting;
    this.latestObjective = objective;
    this.highestObjective = Math.max(this.highestObjective, objective);
    this.run.record({
      objective: objective + model.constant,
      residual: residual(problem.weights),
      phase,
      ...(alpha && { alpha }),
    });
  }
}
