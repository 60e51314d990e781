import type { Vec } from '../../linalg/types.js';
import { maxAbs, norm } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import { coneSet } from '../bodies/cones/index.js';
import { defineSet } from '../definition.js';
import { checkSizes, groupSizes, sizes } from '../groups.js';
import { shrink } from '../projections/shrink.js';
import { residualFields } from '../shared-fields.js';
import type { Projection } from '../types.js';

export const secondOrderCone = defineSet({
  type: 'second-order-cone',
  formula: '‖(r₁, r₂, …)‖₂ ≤ r₀ in each group of r = Ax − b',
  description: 'The first entry is at least the length of the others, as in robust linear programs.',
  fields: { ...residualFields, sizes },
  example: {
    objective: [{ type: 'least-squares', b: [1, 3, 4] }],
    constraints: [{ type: 'second-order-cone' }],
  },
  check: checkSizes,
  build(values, n) {
    const set = coneSet(values, n, (rows) => ({
      kind: 'second-order',
      sizes: groupSizes(values.sizes, rows),
    }));
    const { body } = set.image!;
    if (values.A || !body.isCone || groupSizes(values.sizes, n).length > 1) return set;
    return { ...set, projection: (weights) => (weights ? weightedProjection(weights) : body.project) };
  },
});

/** Copies all but the first entry to `tail`, and returns their length. */
function readTail(point: Vec, tail: Vec): number {
  for (let i = 0; i < tail.length; i++) tail[i] = point[i + 1];
  return norm(tail);
}

/** On the boundary the tail is y(μ) of `shrink`, and (w₀ − μ)·‖y(μ)‖ = w₀·t. */
function weightedProjection(weights: Vec): Projection {
  const tail = vector(weights.length - 1);
  const tailWeights = weights.subarray(1);
  const heaviest = maxAbs(weights);
  const weighted = vector(tail.length);
  const equation = { slope: 1, offset: -weights[0], pull: 0, start: 0 };
  return (point, out) => {
    const length = readTail(point, tail);
    if (length <= point[0]) return out.set(point);
    for (let i = 0; i < tail.length; i++) weighted[i] = tailWeights[i] * tail[i];
    equation.pull = weights[0] * point[0];
    const depth = -equation.pull / norm(weighted);
    if (depth >= 1) return void out.fill(0);
    // For t < 0 the equation is convex in μ, so Newton's method starts from a bound above the root.
    equation.start = depth > 0 ? (weights[0] + depth * heaviest) / (1 - depth) : 0;
    shrink(tail, length, tailWeights, equation);
    out[0] = norm(tail);
    out.set(tail, 1);
  };
}
