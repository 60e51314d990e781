// Fields and checks that several built-in entries have in common.
import { z } from 'zod';
import type { MatrixData, Vec } from '../linalg/types.js';
import type { Findings } from './definition.js';
import { field } from './fields.js';

export const dataMatrix = field.matrix('The data, with a row per observation.');

/** The fields of r = A·x − b. */
export const residualFields = {
  A: field.matrix('The matrix in r = Ax − b. Default: the identity.').optional(),
  b: field.vector('The target in r = Ax − b. Default: 0.', { per: 'row' }).optional(),
};

export const rowWeights = field
  .vector('A factor for the loss of each row. Default: 1.', { per: 'row', sign: 'nonnegative' })
  .optional();

export const names = field.names('A name for each row, by which a conflict is reported.').optional();

export const power = z.number().gt(1).describe('The exponent.');
export const radius = z.number().nonnegative().describe('The radius.');
export const center = field.numberOrVector('The centre. Default: 0.', { per: 'variable' }).optional();
export const shape = z
  .tuple([z.int().positive(), z.int().positive()])
  .describe('[height, width] of the matrix that x holds, row by row.');

export const classifierFields = {
  A: dataMatrix,
  labels: field.vector('The class y of each row: −1 or 1, or else 0 or 1.', { per: 'row' }),
  rowWeights,
};

export function checkBinaryLabels({ labels }: { labels: Vec }, findings: Findings): void {
  const negative = labels.find((label) => label !== 1);
  const wrong = labels.findIndex(
    (label) => label !== 1 && (label !== negative || (label !== 0 && label !== -1)),
  );
  if (wrong >= 0) {
    findings.error(`labels/${wrong}`, `is ${labels[wrong]}, but labels must be all −1 or 1, or all 0 or 1`);
  } else if (labels.length > 1 && (negative === undefined || !labels.includes(1))) {
    findings.warning('labels', 'holds only one class');
  }
}

export function checkNames({ A, names }: { A: MatrixData; names?: string[] }, findings: Findings): void {
  if (names && names.length !== A.rows)
    findings.error('names', `has a length of ${names.length}, but needs ${A.rows}: one for each row of A`);
}

export function checkBoundOrder(
  { lower = -Infinity, upper = Infinity }: { lower?: number | Vec; upper?: number | Vec },
  findings: Findings,
): void {
  const count = [lower, upper].find((bound) => typeof bound !== 'number')?.length ?? 1;
  for (let i = 0; i < count; i++) {
    const low = typeof lower === 'number' ? lower : lower[i];
    const high = typeof upper === 'number' ? upper : upper[i];
    if (low <= high) continue;
    if (typeof lower !== 'number') findings.error(`lower/${i}`, `is ${low}, above the upper bound ${high}`);
    else if (typeof upper !== 'number')
      findings.error(`upper/${i}`, `is ${high}, below the lower bound ${low}`);
    else findings.error('lower', `is ${low}, above the upper bound ${high}`);
    return;
  }
}
