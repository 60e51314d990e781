import { identity } from '../../linalg/matrix.js';
import { expand } from '../arrays.js';
import { ballBody, ballProjection } from '../bodies/ball.js';
import { defineSet } from '../definition.js';
import { pointSet } from '../linear-sets.js';
import { center, radius } from '../shared-fields.js';

export const ball = defineSet({
  type: 'ball',
  formula: '‖x − center‖₂ ≤ radius',
  description: 'A Euclidean ball, such as a trust region.',
  fields: { radius, center },
  example: { objective: [{ type: 'linear', c: [3, 4] }], constraints: [{ type: 'ball', radius: 1 }] },
  build(values, n) {
    const { radius } = values;
    const center = expand(values.center ?? 0, n);
    if (radius === 0) return pointSet(center);
    return {
      image: { A: identity(n), body: ballBody(center, radius) },
      projection: (weights) => ballProjection(center, radius, weights),
      ball: { norm: 2, center, radius },
    };
  },
});
