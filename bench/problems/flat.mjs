import { denseMatrix, vectorOf } from '../../examples/common/arrays.mjs';

/**
 * A family's request as one record, which the peers and the checker read:
 *
 *     minimise    ½‖Ax − b‖²  or  Σ log(1 + exp(−labels·Ax))  or  ½xᵀQx + c·x,  plus l1·‖x‖₁
 *     subject to  lower <= x <= upper  and  rowLower <= Cx <= rowUpper
 */
export function flatten({ objective: [{ type, ...data }, penalty], constraints = [] }) {
  const n = (data.A ?? data.Q).cols;
  const full = (value) => (typeof value === 'number' ? vectorOf(n, () => value) : value);
  const flat = { type, n, ...data, l1: penalty?.weight ?? 0, lower: full(-Infinity), upper: full(Infinity) };
  if (flat.Q) flat.c ??= full(0);
  for (const set of constraints) {
    if (set.type === 'polyhedron')
      Object.assign(flat, { C: set.A, rowLower: set.lower, rowUpper: set.upper });
    else Object.assign(flat, { lower: full(set.lower ?? 0), upper: full(set.upper ?? Infinity) });
    if (set.type !== 'simplex') continue;
    const one = Float64Array.of(1);
    Object.assign(flat, { C: denseMatrix(1, n, () => 1), rowLower: one, rowUpper: one });
  }
  return flat;
}
