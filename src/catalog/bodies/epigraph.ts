// { (z, t) : f(z) <= t }, for a function that has no conic form. t is the last entry.
import { checkInterrupt } from '../../linalg/interrupt.js';
import type { Vec } from '../../linalg/types.js';
import { axpy, combine, dot, norm } from '../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../linalg/workspace.js';
import { findRoot } from '../root.js';
import type { Body, Loss, Penalty } from '../types.js';

const MAX_STEPS = 500;
/** A step may raise the value, but not above the highest of this many before it. */
const MEMORY = 10;
/** Evaluations in a typical projection. */
const USUAL_STEPS = 30;

/** `nearest` moves z to that of the projection, and returns f there. */
function epigraph(rows: number, work: number, nearest: (z: Vec, t: number) => number): Body {
  return {
    project(point, out) {
      out.set(point);
      out[rows] = Math.max(
        out[rows],
        withWorkspace(() => nearest(out.subarray(0, rows), out[rows])),
      );
    },
    projectionWork: USUAL_STEPS * work,
  };
}

/** From outside, the projection is the proximal step whose length λ has f(prox) = t + λ. */
export function penaltyEpigraph(penalty: Penalty, rows: number): Body {
  return epigraph(rows, penalty.proxWork ?? 10 * rows, (z, t) => {
    let value = penalty.value(z);
    if (value <= t) return value;
    const from = copyOf(z);
    let [lastStep, lastRoom] = [0, t - value];
    const room = {
      slope: 1,
      at(step: number): number {
        penalty.prox(from, step, z);
        const own = t + step - (value = penalty.value(z));
        if (Number.isFinite(lastRoom)) this.slope = (own - lastRoom) / (step - lastStep);
        [lastStep, lastRoom] = [step, own];
        return own;
      },
    };
    // The value falls as the step grows, so what is missing at one step is enough to add.
    const first = Number.isFinite(value) ? value - t : 1;
    room.at(findRoot(room, 0, first + Math.max(0, -room.at(first))));
    return value;
  });
}

/** The projection minimises ½‖u − z‖² + ½·max(0, f(u) − t)², here by Barzilai and Borwein's steps. */
export function lossEpigraph(loss: Loss, rows: number): Body {
  /** A point of the domain, to start from where z is outside it. */
  const inside = vector(rows).map((_, i) => (loss.domain?.edge?.[i] ?? 0) + (loss.domain ? 1 : 0));
  return epigraph(rows, 10 * rows, (z, t) => {
    const [target, gradient, trial, next] = [copyOf(z), vector(rows), vector(rows), vector(rows)];
    let value = loss.evaluate(z, gradient);
    if (value <= t) return value;
    function cost(u: Vec, slope: Vec): number {
      const excess = Math.max(0, (value = loss.evaluate(u, slope)) - t);
      let squares = excess * excess;
      for (let i = 0; i < rows; i++) {
        squares += (u[i] - target[i]) ** 2;
        slope[i] = excess * slope[i] + u[i] - target[i];
      }
      return squares / 2;
    }
    if (!(cost(z, gradient) < Infinity)) z.set(inside);
    const costs = [cost(z, gradient)];
    for (let count = 0, step = 1; count < MAX_STEPS; count++) {
      checkInterrupt();
      if (!(step * norm(gradient) > Number.EPSILON * norm(z))) break;
      combine(1, z, -step, gradient, trial);
      const reached = cost(trial, next);
      if (!(reached <= Math.max(...costs.slice(-MEMORY)) * (1 + 8 * Number.EPSILON))) {
        step /= 8;
        continue;
      }
      costs.push(reached);
      z.set(trial);
      const squares = dot(gradient, gradient);
      trial.set(gradient);
      axpy(-1, next, trial);
      step = Math.min(1, Math.abs((step * squares) / dot(trial, gradient)));
      gradient.set(next);
    }
    return loss.evaluate(z, gradient);
  });
}
