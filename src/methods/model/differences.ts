import type { Body, Jacobian, Loss } from '../../catalog/types.js';
import type { Vec } from '../../linalg/types.js';
import { combine, distance, dot, gather, maxAbs, scatter } from '../../linalg/vector.js';
import { filled, vector } from '../../linalg/workspace.js';

const RELATIVE_STEP = 1e-7;

/** The derivative of a map at a remembered point, by forward differences. */
class Differences {
  readonly point: Vec;
  readonly image: Vec;
  private readonly moved: Vec;

  constructor(
    size: number,
    private readonly map: (point: Vec, out: Vec) => void,
  ) {
    this.point = vector(size);
    this.image = vector(size);
    this.moved = vector(size);
  }

  moveTo(point: Vec): void {
    this.point.set(point);
    this.map(point, this.image);
  }

  times(v: Vec, out: Vec): void {
    const h = (RELATIVE_STEP * (maxAbs(this.point) || 1)) / (maxAbs(v) || 1);
    combine(1, this.point, h, v, this.moved);
    this.map(this.moved, out);
    combine(1 / h, out, -1 / h, this.image, out);
  }
}

export type SecondOrder = Required<Pick<Loss, 'curvature'>> & Pick<Loss, 'hessianTimes'>;

/** A loss's own second derivatives, or differences of its gradient where it gives none. */
export function secondOrderOf(loss: Loss, size: number): SecondOrder {
  if (loss.curvature) return loss as SecondOrder;
  const gradient = new Differences(size, (z, slope) => loss.evaluate(z, slope));
  const probe = filled(size, 1);
  if (!loss.rowwise) probe.forEach((_, i) => (probe[i] = Math.cos(i * i)));
  const usable = (value: number) => (value > 0 && value < Infinity ? value : 0);
  return {
    curvature(z, diagonal) {
      gradient.moveTo(z);
      gradient.times(probe, diagonal);
      if (loss.rowwise) diagonal.forEach((value, i) => (diagonal[i] = usable(value)));
      else diagonal.fill(usable(dot(probe, diagonal) / dot(probe, probe)));
    },
    hessianTimes: loss.rowwise ? undefined : (v, out) => gradient.times(v, out),
  };
}

export type { Jacobian };

/** A body's own Jacobian, or differences of its projection where it gives none. */
export function jacobianOf(body: Body, size: number): Jacobian {
  if (body.linearise && body.jacobianTimes) return body as Jacobian;
  const projection = new Differences(size, (point, out) => body.project(point, out));
  let isInside = false;
  return {
    linearise(point, diagonal) {
      projection.moveTo(point);
      isInside = distance(point, projection.image) === 0;
      diagonal.fill(isInside ? 1 : 0.5);
    },
    jacobianTimes: (v, out) => (isInside ? out.set(v) : projection.times(v, out)),
  };
}

/** A body's Jacobian among some of its `size` entries. */
export function jacobianAmong(body: Body, size: number, entries: Int32Array): Jacobian {
  const own = body.among?.(entries);
  if (own) return own;
  const whole = jacobianOf(body, size);
  const [direction, image] = [vector(size), vector(size)];
  return {
    linearise(point, diagonal) {
      whole.linearise(point, image);
      gather(image, entries, diagonal);
    },
    jacobianTimes(v, out) {
      scatter(v, entries, direction);
      whole.jacobianTimes(direction, image);
      gather(image, entries, out);
    },
  };
}
