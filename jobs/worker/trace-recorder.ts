import type { TraceEntry } from '../../src/methods/types.js';
import type { Progress } from '../store/attempts.js';

const KEPT_IN_FULL = 1000;
/** After those, iterations are kept at this ratio: 460 for each tenfold, evenly spaced on a log axis. */
const SPACING = 1.005;
const MOST_PHASE_CHANGES = 200;

/** Thins a solve's iterations as they come, so that a trace stays small however long the solve runs. */
export class TraceRecorder {
  private entries: TraceEntry[] = [];
  private latest?: TraceEntry;
  private phaseChanges = 0;
  /** Whether an iterate has come since `take`. */
  hasNews = false;

  /** `keptTo` is the last iteration that an earlier attempt has traced, or -1. */
  constructor(private keptTo: number) {}

  add(entry: TraceEntry): void {
    const { iteration } = entry;
    const beginsPhase = this.latest && entry.phase !== this.latest.phase;
    const isDue = iteration <= KEPT_IN_FULL || iteration >= this.keptTo * SPACING;
    if (isDue || (beginsPhase && this.phaseChanges++ < MOST_PHASE_CHANGES)) this.keep(entry);
    this.latest = entry;
    this.hasNews = true;
  }

  /** What has come since the last call. */
  take(): Progress {
    const { entries, latest } = this;
    this.entries = [];
    this.hasNews = false;
    return { entries, latest };
  }

  /** The rest, with the last iterate. */
  finish(): Progress {
    if (this.latest) this.keep(this.latest);
    return this.take();
  }

  private keep(entry: TraceEntry): void {
    if (entry.iteration <= this.keptTo) return;
    this.keptTo = entry.iteration;
    this.entries.push(entry);
  }
}
