import { matrixFrom } from '../../../../../linalg/matrix.js';
import type { Vec } from '../../../../../linalg/types.js';
import { axpy, dot, norm, scale } from '../../../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../../../linalg/workspace.js';

const MAX_STEPS = 40;
const STEPS_BETWEEN_LOOKS = 4;
/** The search ends once the estimate has changed by less than this share between looks. */
const SETTLED = { fine: 1e-3, rough: 2e-2 };
const BISECTIONS = 30;

/** An estimate, from below, of minus the least eigenvalue of W·D·Wᵀ; but at least `floor`. All are n×n. */
export function estimateExitRate(n: number, W: Vec, D: Vec, floor: number, isRough: boolean): number {
  const [leastSteps, settled] = isRough ? [0, SETTLED.rough] : [2 * STEPS_BETWEEN_LOOKS, SETTLED.fine];
  return withWorkspace(() => {
    const [outer, inner] = [W, D].map((values) => matrixFrom({ format: 'dense', rows: n, cols: n, values }));
    const [first, second] = [vector(n), vector(n)];
    let [previous, current] = [vector(n), vector(n)];
    for (let j = 0; j < n; j++) current[j] = Math.sin((j + 1) ** 2);
    scale(1 / norm(current), current);
    const diagonal: number[] = [];
    const beside = [0];
    for (let step = 1, rate = -Infinity; ; step++) {
      outer.addTransposeTimes(current, first.fill(0));
      inner.times(first, second);
      outer.times(second, first);
      axpy(-beside[step - 1], previous, first);
      diagonal.push(dot(first, current));
      axpy(-diagonal[step - 1], current, first);
      const length = norm(first);
      const isLast = step === MAX_STEPS || !(length > Number.EPSILON * floor);
      if (isLast || step % STEPS_BETWEEN_LOOKS === 0) {
        const before = rate;
        rate = rateOfTridiagonal(diagonal, beside, floor);
        if (isLast || (step > leastSteps && rate - before <= settled * rate)) return rate;
      }
      beside.push(length);
      [previous, current] = [current, previous];
      current.set(first);
      scale(1 / length, current);
    }
  });
}

/** The least shift, from `floor` up, that makes the matrix positive definite. */
function rateOfTridiagonal(diagonal: number[], beside: number[], floor: number): number {
  const isDefinite = (shift: number): boolean => {
    let pivot = 1;
    for (let k = 0; k < diagonal.length && pivot > 0; k++)
      pivot = diagonal[k] + shift - beside[k] ** 2 / pivot;
    return pivot > 0;
  };
  if (isDefinite(floor)) return floor;
  let [low, high] = [floor, 2 * floor];
  while (high < Infinity && !isDefinite(high)) [low, high] = [high, 2 * high];
  for (let count = 0; count < BISECTIONS; count++) {
    const middle = (low + high) / 2;
    if (isDefinite(middle)) high = middle;
    else low = middle;
  }
  return high;
}
