// What the exponential and power cones share: they come in threes, and are smooth but for a few edges.
import { checkInterrupt } from '../../../linalg/interrupt.js';
import type { Vec } from '../../../linalg/types.js';
import { largestOf } from '../../groups.js';
import type { SmoothBody } from '../semidefinite.js';

/** `group` counts the threes, since a power cone's exponent may differ between them. */
export interface ConeOfThree {
  /**
   * Writes the projection of v, whose largest entry is 1 in size, to p. Returns true if it lies on the
   * curved part of the boundary; else each entry of p is that of v, or 0.
   */
  project(v: Vec, p: Vec, group: number): boolean;
  /** The curvature of the boundary at p along the unit vector w, times the length of the normal d. */
  bend(p: Vec, d: Vec, w: Vec, group: number): number;
}

/** On the curved boundary, J = uuᵀ + wwᵀ/(1 + bend), with u along the ray and w the tangent across it. */
export function conesInThrees(cone: ConeOfThree, rows: number): SmoothBody {
  const [v, p, d, u, w] = Array.from({ length: 5 }, () => new Float64Array(3));
  let jacobians: Vec;

  /** Scales a three into v, and returns the factor that undoes it. */
  function read(point: Vec, from: number): number {
    if (from % 30_000 === 29_997) checkInterrupt();
    const size = largestOf(point, from, from + 3) || 1;
    for (let i = 0; i < 3; i++) v[i] = point[from + i] / size;
    return size;
  }

  function writeJacobian(J: Vec, group: number): void {
    const isCurved = cone.project(v, p, group);
    for (let i = 0; i < 3; i++) d[i] = v[i] - p[i];
    for (let i = 0; i < 3; i++) w[i] = p[(i + 1) % 3] * d[(i + 2) % 3] - p[(i + 2) % 3] * d[(i + 1) % 3];
    const across = Math.hypot(...w);
    if (!isCurved || across === 0) {
      J.fill(0);
      for (let i = 0; i < 3; i++) J[4 * i] = Number(isCurved ? p[i] !== 0 : d[i] === 0);
      return;
    }
    const length = Math.hypot(...p);
    for (let i = 0; i < 3; i++) [u[i], w[i]] = [p[i] / length, w[i] / across];
    const share = 1 / (1 + cone.bend(p, d, w, group)) || 0;
    for (let k = 0; k < 9; k++) J[k] = u[(k / 3) | 0] * u[k % 3] + share * w[(k / 3) | 0] * w[k % 3];
  }

  return {
    project(point, out) {
      for (let from = 0; from < rows; from += 3) {
        const size = read(point, from);
        cone.project(v, p, from / 3);
        for (let i = 0; i < 3; i++) out[from + i] = p[i] === v[i] ? point[from + i] : size * p[i];
      }
    },
    linearise(point, diagonal) {
      jacobians ??= new Float64Array(3 * rows);
      for (let from = 0; from < rows; from += 3) {
        read(point, from);
        writeJacobian(jacobians.subarray(3 * from, 3 * from + 9), from / 3);
        for (let i = 0; i < 3; i++) diagonal[from + i] = Math.min(1, jacobians[3 * from + 4 * i]);
      }
    },
    jacobianTimes(direction, out) {
      for (let from = 0; from < rows; from += 3) {
        for (let i = 0; i < 3; i++) v[i] = direction[from + i];
        for (let i = from, k = 3 * from; i < from + 3; i++, k += 3)
          out[i] = jacobians[k] * v[0] + jacobians[k + 1] * v[1] + jacobians[k + 2] * v[2];
      }
    },
    projectionWork: 300 * rows,
  };
}
