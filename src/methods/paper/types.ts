import type { Checkpoint, TraceEntry } from '../types.js';

export type State = Checkpoint['state'];

/** What the trace says about the step that led to an iterate. */
export type Step = Pick<TraceEntry, 'beta' | 'alpha' | 'backtracks' | 'level'>;

/** One of the paper's methods: a little state, and a step that moves the shared `Iterate`. */
export interface Method {
  /** Which iterate is the answer so far. */
  readonly answer: 'last' | 'best';
  /** The objective is meant to fall at every step, so a long stretch without progress is a stall. */
  readonly isDescent: boolean;
  /** Takes step number k. Null if there is none to take. */
  step(k: number): Step | null;
  /** What a checkpoint must keep; the method is given it back when it is built. */
  state(): State;
  /** What to try when the method fails to arrive, as a sentence. */
  advice(): string;
}

/** A number from a checkpoint's state, if the solve is a resumed one. */
export function savedNumber(saved: State, name: string): number | undefined {
  const value = saved[name];
  return typeof value === 'number' ? value : undefined;
}
