import { matrixFrom } from '../../linalg/matrix.js';
import { copyOf } from '../../linalg/workspace.js';
import { expand } from '../arrays.js';
import { ballBody } from '../bodies/ball.js';
import { defineSet } from '../definition.js';
import { field } from '../fields.js';
import { radius } from '../shared-fields.js';

export const ellipsoid = defineSet({
  type: 'ellipsoid',
  formula: '‖Ax − b‖₂ ≤ radius',
  description: 'A cap on a misfit or on a risk. A may have any shape and rank.',
  fields: {
    A: field.matrix('The matrix in Ax − b.'),
    b: field.vector('The target in Ax − b. Default: 0.', { per: 'row' }).optional(),
    radius,
  },
  example: {
    objective: [{ type: 'linear', c: [-1, -1] }],
    constraints: [
      {
        type: 'ellipsoid',
        A: [
          [2, 0],
          [1, 1],
        ],
        radius: 1,
      },
    ],
  },
  build({ A: data, b, radius }) {
    const A = matrixFrom(data);
    const center = expand(b ?? 0, A.rows);
    if (radius === 0) return { rows: { A, lower: center, upper: copyOf(center) } };
    return { image: { A, body: ballBody(center, radius) } };
  },
});
