import type { Vec } from '../../linalg/types.js';
import { axpy, combine, dot, norm } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import { residuals } from '../forms/affine.js';
import { normBound } from '../forms/norms.js';
import { pointSet } from '../linear-sets.js';
import { shrink } from '../projections/shrink.js';
import type { Body, Interval, Projection } from '../types.js';

/** ‖v − center‖₂ <= radius. From outside, at distance ρ along u, J = (radius/ρ)(I − uuᵀ). */
export function ballBody(center: Vec, radius: number): Body {
  const unit = vector(center.length);
  let ratio = 1;
  return {
    project: ballProjection(center, radius, null),
    linearise(point, diagonal) {
      combine(1, point, -1, center, unit);
      const distance = norm(unit);
      const isOutside = distance > radius;
      ratio = isOutside ? radius / distance : 1;
      for (let i = 0; i < unit.length; i++) unit[i] = isOutside ? unit[i] / distance : 0;
      diagonal.fill(ratio);
    },
    jacobianTimes: (v, out) => combine(ratio, v, -ratio * dot(unit, v), unit, out),
    enclosure: cubeAround(center, radius),
    ball: { center, radius },
    form: (form, z) => form.atMost(radius, (sum) => sum.add(normBound(sum, residuals(z, center)))),
    face: pointSet,
  };
}

export function ballProjection(center: Vec, radius: number, weights: Vec | null): Projection {
  const offset = vector(center.length);
  const onSphere = { slope: 0, offset: -1, pull: radius, start: 0 };
  return (point, out) => {
    combine(1, point, -1, center, offset);
    let distance = norm(offset);
    if (distance <= radius) return out.set(point);
    if (weights) {
      shrink(offset, distance, weights, onSphere);
      distance = norm(offset);
    }
    out.set(center);
    axpy(radius / distance, offset, out);
  };
}

export function cubeAround(center: Vec, radius: number): Interval {
  const lower = vector(center.length);
  const upper = vector(center.length);
  for (let i = 0; i < center.length; i++) {
    lower[i] = center[i] - radius;
    upper[i] = center[i] + radius;
  }
  return { lower, upper };
}
