import type { Vec } from '../../linalg/types.js';
import { combine, distance, dot, norm } from '../../linalg/vector.js';
import { vector, withWorkspace } from '../../linalg/workspace.js';
import type { Projection } from '../types.js';

/** A point counts as on the ray within this share of its norm. A decomposition would round by more. */
const ON_RAY = 8 * Number.EPSILON;
/** The last projection's rounding, at its own point's size, may be this many times a fresh one's. */
const MOST_GROWTH = 16;

/**
 * A costly Euclidean projection that knows its last answer: P(p) = u gives P(u + t·(p − u)) = u for all t >= 0.
 * A cone also has P(t·(p − u)) = 0. Checks of a point and of its multiplier ask about just those points.
 */
export function remembering(project: Projection, length: number, isCone: boolean): Projection {
  const [foot, normal] = [vector(length), vector(length)];
  let [lastSize, height] = [NaN, 0];

  /** Whether the point is from·u + t·(p − u). */
  function isOnRay(point: Vec, from: 0 | 1): boolean {
    const size = norm(point);
    if (!(from * lastSize <= MOST_GROWTH * size)) return false;
    return withWorkspace(() => {
      const offset = vector(length);
      combine(1, point, -from, foot, offset);
      const t = height > 0 ? Math.max(0, dot(offset, normal) / height / height) : 0;
      if (t * lastSize > MOST_GROWTH * size) return false;
      combine(from, foot, t, normal, offset);
      return distance(point, offset) <= ON_RAY * size;
    });
  }

  return (point, out) => {
    if (isOnRay(point, 1)) return out.set(foot);
    if (isCone && isOnRay(point, 0)) return void out.fill(0);
    // The projection may be interrupted.
    lastSize = NaN;
    normal.set(point);
    project(normal, foot);
    lastSize = norm(normal);
    combine(1, normal, -1, foot, normal);
    height = norm(normal);
    out.set(foot);
  };
}
