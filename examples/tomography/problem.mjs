import { times } from '../common/arrays.mjs';
import { ANATOMY, LESION, phantom, projector } from './scan.mjs';

export const ANGLES = 12;

/** The prior is an earlier scan. Since then a lesion has grown, and only a few new views are taken. */
export function followUpScan(size) {
  const prior = phantom(size, ANATOMY);
  const truth = phantom(size, [...ANATOMY, LESION]);
  const A = projector(size, ANGLES);
  const problem = {
    objective: [{ type: 'least-squares', A, b: times(A, truth) }],
    constraints: [{ type: 'nonnegative' }],
  };
  return { problem, prior, truth };
}
