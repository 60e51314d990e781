import type { SolveResult } from '../../src/methods/types.js';
import type { Problem } from '../../src/problem/types.js';

type Start = Pick<Problem, 'start' | 'startMultipliers'>;

/** Tenants take turns, so a thread may work on a few batches at once. */
const MOST_BATCHES = 4;

/** The last minimiser that this thread found in each of a few batches, for the next member to start from. */
export class RecentSolutions {
  private readonly starts = new Map<string, Start>();

  /** The paper's methods run from the start that they were given, and so does a member that has its own. */
  warmed(batch: string, problem: Problem): Problem {
    const known = this.starts.get(batch);
    const fits = known?.start?.length === problem.dimension && problem.method.name === 'auto';
    return fits && !problem.start ? { ...problem, ...known } : problem;
  }

  remember(batch: string, { outcome, x, multipliers }: SolveResult): void {
    if (outcome !== 'optimal') return;
    this.starts.delete(batch);
    // The result's own arrays move to the main thread.
    this.starts.set(batch, structuredClone({ start: x!, startMultipliers: multipliers ?? undefined }));
    if (this.starts.size > MOST_BATCHES) this.starts.delete(this.starts.keys().next().value!);
  }
}
