import type { Interval, Projection } from '../../catalog/types.js';
import { clamp, gather, scatter } from '../../linalg/vector.js';
import { copyOf, vector } from '../../linalg/workspace.js';

export interface Factor {
  indices: Int32Array | null;
  project: Projection;
}

/** Projects each factor's variables apart, and clamps the others to `bounds`. */
export function productProjection(bounds: Interval, factors: Factor[]): Projection {
  const whole = factors.find(({ indices }) => indices === null);
  if (whole) return whole.project;
  const lower = copyOf(bounds.lower);
  const upper = copyOf(bounds.upper);
  const parts = factors.flatMap(({ indices, project }) =>
    indices ? [{ indices, project, local: vector(indices.length) }] : [],
  );
  for (const { indices } of parts) {
    for (const j of indices) [lower[j], upper[j]] = [-Infinity, Infinity];
  }
  return (point, out) => {
    clamp(point, lower, upper, out);
    for (const { indices, project, local } of parts) {
      gather(out, indices, local);
      project(local, local);
      scatter(local, indices, out);
    }
  };
}
