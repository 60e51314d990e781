import { identity } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { dot, maxAbs } from '../../linalg/vector.js';
import { copyOf, vector } from '../../linalg/workspace.js';
import { expand } from '../arrays.js';
import { cubeAround } from '../bodies/ball.js';
import { defineSet } from '../definition.js';
import { pointSet, rowSet } from '../linear-sets.js';
import { simplexProjection } from '../projections/simplex.js';
import { center, radius } from '../shared-fields.js';
import type { Body, ConvexSet, Projection } from '../types.js';

export const l1Ball = defineSet({
  type: 'l1-ball',
  formula: '‖x − center‖₁ ≤ radius',
  description: 'A budget on the sum of absolute changes, such as turnover. Its solutions tend to be sparse.',
  fields: { radius, center },
  example: {
    objective: [{ type: 'least-squares', b: [2, -1.5, 0.2] }],
    constraints: [{ type: 'l1-ball', radius: 1 }],
  },
  build(values, n) {
    const { radius } = values;
    const center = expand(values.center ?? 0, n);
    if (radius === 0) return pointSet(center);
    const body = l1BallBody(center, radius);
    return {
      image: { A: identity(n), body },
      projection: (weights) => (weights ? l1BallProjection(center, radius, weights) : body.project),
      ball: { norm: 1, center, radius },
    };
  },
});

/** Projects the distances from the centre onto a simplex, and gives them their signs back. */
function l1BallProjection(center: Vec, radius: number, weights: Vec | null): Projection {
  const n = center.length;
  const sizes = vector(n);
  const projectSizes = simplexProjection(n, radius, weights);
  return (point, out) => {
    let total = 0;
    for (let i = 0; i < n; i++) total += sizes[i] = Math.abs(point[i] - center[i]);
    if (total <= radius) return out.set(point);
    projectSizes(sizes, sizes);
    for (let i = 0; i < n; i++) out[i] = point[i] < center[i] ? center[i] - sizes[i] : center[i] + sizes[i];
  };
}

/** From outside, J = diag(s²) − ssᵀ/‖s‖², where s holds the signs of the projection less the centre. */
function l1BallBody(center: Vec, radius: number): Body {
  const n = center.length;
  const project = l1BallProjection(center, radius, null);
  const signs = vector(n);
  let isInside = true;
  let moving = 0;
  return {
    project,
    linearise(point, diagonal) {
      let total = 0;
      for (let i = 0; i < n; i++) total += Math.abs(point[i] - center[i]);
      isInside = total <= radius;
      if (isInside) return void diagonal.fill(1);
      project(point, signs);
      moving = 0;
      for (let i = 0; i < n; i++) {
        signs[i] = Math.sign(signs[i] - center[i]);
        moving += diagonal[i] = Math.abs(signs[i]);
      }
    },
    jacobianTimes(v, out) {
      if (isInside) return out.set(v);
      const mean = dot(signs, v) / Math.max(moving, 1);
      for (let i = 0; i < n; i++) out[i] = signs[i] * (signs[i] * v[i] - mean);
    },
    enclosure: cubeAround(center, radius),
    ball: { center, radius },
    form: (form, z) =>
      form.atMost(radius, (sum) => z.forEach((entry, i) => sum.addDistance(entry, center[i], center[i], 1))),
    face: (point, normal, tolerance) => l1BallFace(center, point, normal, tolerance),
  };
}

/** The variables with the largest |normal| share the budget, each on its own side. The others stay. */
function l1BallFace(center: Vec, point: Vec, normal: Vec, tolerance: number): ConvexSet {
  const threshold = (1 - 2 * tolerance) * maxAbs(normal);
  const signs = vector(point.length);
  const lower = copyOf(point);
  const upper = copyOf(point);
  for (let i = 0; i < point.length; i++) {
    if (normal[i] === 0 || Math.abs(normal[i]) < threshold) continue;
    signs[i] = Math.sign(normal[i]);
    lower[i] = normal[i] > 0 ? Math.min(center[i], point[i]) : -Infinity;
    upper[i] = normal[i] > 0 ? Infinity : Math.max(center[i], point[i]);
  }
  const budget = dot(signs, point);
  return rowSet(signs, budget, budget, { lower, upper });
}
