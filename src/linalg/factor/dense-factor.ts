import { cholesky } from '../dense.js';
import type { Vec } from '../types.js';

/** Just above what the kernel takes for a lost pivot, per √n. */
const LIFT = 8 * Number.EPSILON;
/** From this size on, it pays to clear the lower triangle alone. */
const LARGE = 400;

/**
 * Assembles a matrix in `out` and factorises it. Returns the number of lost pivots. The kernel all but drops
 * their equations, which refinement cannot repair; so if there are any, it starts again on a raised diagonal.
 */
export function factorDense(out: Vec, n: number, assemble: () => void): number {
  const attempt = (lift: number): number => {
    if (n < LARGE) out.fill(0, 0, n * n);
    else for (let k = 0; k < n; k++) out.fill(0, k * n, k * n + k + 1);
    assemble();
    for (let k = 0; k < n; k++) out[k * n + k] *= 1 + lift;
    return cholesky(out, n);
  };
  const lost = attempt(0);
  if (lost > 0) attempt(LIFT * (4 + Math.sqrt(n)));
  return lost;
}
