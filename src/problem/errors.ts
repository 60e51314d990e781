export interface ProblemError {
  /** A JSON Pointer into the problem, such as "/objective/0/b"; "" is the whole problem. */
  pointer: string;
  /** The cause, worded to follow the pointer. */
  message: string;
  /** In a formula: where the fault starts, from 0, and how far it reaches. */
  position?: number;
  length?: number;
}

/** A problem that cannot be solved as it is stated. */
export class InvalidProblem extends Error {
  override readonly name = 'InvalidProblem';

  constructor(readonly errors: ProblemError[]) {
    super(errors.map(({ pointer, message }) => `${pointer || 'the problem'} ${message}`).join('; '));
  }
}
