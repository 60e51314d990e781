import type { Outcome } from '../../src/methods/types.js';

export const EXIT_FAILURE = 1;
export const EXIT_BAD_INPUT = 2;

export const EXIT_BY_OUTCOME: Record<Outcome, number> = {
  optimal: 0,
  'iteration-limit': 3,
  'time-limit': 3,
  stalled: 3,
  infeasible: 4,
  unbounded: 5,
  cancelled: 130,
};

export class CommandError extends Error {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message);
  }
}

/** A fault in the files or the problem, which the user can mend. */
export class BadInput extends CommandError {
  constructor(message: string) {
    super(message, EXIT_BAD_INPUT);
  }

  static fromFields(errors: { pointer: string; message: string }[]): BadInput {
    const lines = errors.map(({ pointer, message }) => `  ${pointer || 'the problem'}: ${message}`);
    return new BadInput(['the problem is not valid', ...lines].join('\n'));
  }
}
