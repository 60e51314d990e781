// What every engine takes and gives. An engine only proposes; the judge decides.
import type { Vec } from '../../../linalg/types.js';
import type { Duals, Model } from '../../model/model.js';
import type { Observer } from '../types.js';

/**
 * - `point`: a minimiser. x lies within the bounds, whose multipliers follow from the others.
 * - `farkas`: multipliers of the rows and images whose combination no point within the bounds can meet.
 * - `ray`: a direction that the constraints allow and along which the objective falls without limit.
 */
export type Proposal =
  | { kind: 'point'; x: Vec; duals: Duals | null }
  | { kind: 'farkas'; multipliers: Vec[] }
  | { kind: 'ray'; ray: Vec };

export interface Task {
  model: Model;
  /** Within the bounds. An engine may ignore it. */
  start: Vec;
  /** Multipliers that go with `start`, where any are known. */
  duals: Duals | null;
  /** Present when the start meets every constraint: `rough` if these are known only to the tolerance. */
  feasibleStart?: 'exact' | 'rough';
  /** No other engine is to follow, so this one should go on even if its progress is poor. */
  isLastResort?: boolean;
  /** False once this much work is more than the next engine would take. Absent, there is no such limit. */
  isWorthwhile?(work: number): boolean;
  /** The relative accuracy of the objective that the judge will ask for. */
  tolerance: number;
  observer: Observer;
  /**
   * Hands a proposal to the judge, who copies what it keeps; this costs a few passes over the data.
   * True means that the engine is to stop. On false it goes on, for as long as it makes progress.
   * A point `isBlunt` if its objective may be right while x is still digits short.
   */
  propose(proposal: Proposal, isBlunt?: boolean): boolean;
}

export interface Estimate {
  /** Of a whole run, in the time that a product takes for one stored dense entry. */
  work: number;
  /** The most memory that a run holds, beyond the model's own. */
  bytes: number;
}

export interface Engine {
  /** As a result's `plan.steps` and a trace's `phase` give it. */
  name: string;
  /** Null if the engine cannot take this model. */
  estimate(model: Model): Estimate | null;
  /** Runs in a workspace of its own, and returns once a proposal is accepted or it can do no better. */
  run(task: Task): void;
}
