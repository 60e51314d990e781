import type { Vec } from '../../../linalg/types.js';
import { lengthOf } from '../../groups.js';
import type { SmoothBody } from '../semidefinite.js';

/** Swaps a rotated cone with a second-order one, either way, by reflecting the entries at `from`. */
export function rotate(v: Vec, from: number): void {
  const difference = (v[from] - v[from + 1]) * Math.SQRT1_2;
  v[from] = (v[from] + v[from + 1]) * Math.SQRT1_2;
  v[from + 1] = difference;
}

/** A group is (t, ρ·u) with ‖u‖ = 1. Where |t| < ρ, J = ½[1, uᵀ; u, (1 + t/ρ)I − (t/ρ)uuᵀ]. */
export function secondOrderCones(sizes: Int32Array, isRotated: boolean): SmoothBody {
  /** For each group: t/ρ, clipped to 1 in the cone and to −1 in its polar, and then u. */
  let linearised: Vec;
  function eachGroup(v: Vec, visit: (v: Vec, from: number, to: number) => void): void {
    for (let g = 0, from = 0; g < sizes.length; from += sizes[g++]) visit(v, from, from + sizes[g]);
  }
  function timesJacobian(v: Vec, from: number, to: number): void {
    const tilt = linearised[from];
    if (tilt === 1) return;
    if (tilt === -1) return void v.fill(0, from, to);
    if (isRotated) rotate(v, from);
    const head = v[from];
    let along = 0;
    for (let i = from + 1; i < to; i++) along += linearised[i] * v[i];
    v[from] = (head + along) / 2;
    for (let i = from + 1; i < to; i++)
      v[i] = ((1 + tilt) * v[i] + (head - tilt * along) * linearised[i]) / 2;
    if (isRotated) rotate(v, from);
  }
  return {
    project(point, out) {
      if (out !== point) out.set(point);
      eachGroup(out, isRotated ? projectRotated : projectGroup);
    },
    linearise(point, diagonal) {
      (linearised ??= new Float64Array(point.length)).set(point);
      eachGroup(linearised, (v, from, to) => {
        if (isRotated) rotate(v, from);
        const t = v[from];
        const length = lengthOf(v, from + 1, to);
        const tilt = (v[from] = length <= t ? 1 : length <= -t ? -1 : t / length);
        if (length > 0) for (let i = from + 1; i < to; i++) v[i] /= length;
        diagonal.fill((1 + tilt) / 2, from, to);
        if (Math.abs(tilt) < 1) diagonal[from] = 1 / 2;
      });
    },
    jacobianTimes(v, out) {
      if (out !== v) out.set(v);
      eachGroup(out, timesJacobian);
    },
  };
}

function projectGroup(v: Vec, from: number, to: number): void {
  const t = v[from];
  const length = lengthOf(v, from + 1, to);
  if (length <= t) return;
  if (length <= -t) return void v.fill(0, from, to);
  v[from] = t / 2 + length / 2;
  const factor = v[from] / length;
  for (let i = from + 1; i < to; i++) v[i] *= factor;
}

/** Rotating drowns the smaller of r₀ and r₁ in the larger, so it is taken from the cone's equation. */
function projectRotated(v: Vec, from: number, to: number): void {
  if (lengthOf(v, from + 2, to) <= Math.sqrt(2 * v[from]) * Math.sqrt(v[from + 1])) return;
  rotate(v, from);
  projectGroup(v, from, to);
  rotate(v, from);
  const larger = Math.max(v[from], v[from + 1]);
  const length = lengthOf(v, from + 2, to);
  if (larger > 0) v[v[from] < larger ? from : from + 1] = (length / larger) * (length / 2);
}
