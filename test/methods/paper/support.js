import quadprog from 'quadprog';
import { parseProblem } from '../../../src/problem/parse.js';
import { solve } from '../../../src/solve.js';
import {
  dot,
  entryOf,
  identity,
  list,
  minus,
  scaled,
  spread,
  times,
} from '../../support/generator/arrays.js';
import { linearParts } from '../../support/generator/model.js';

export const METHODS = ['constant-step', 'armijo-boundary', 'armijo', 'diminishing-step', 'armijo-nearest'];

export const randomVector = (random, n, size = 1) => list(n, () => random.uniform(-size, size));
export const randomMatrix = (random, rows, cols) => list(rows, () => randomVector(random, cols));
export const randomWeights = (random, n) => list(n, () => 10 ** random.uniform(-1, 1));
export const inner = (u, v, weights) => dot(weights ? u.map((entry, j) => entry * weights[j]) : u, v);

export const solveJson = (request, hooks) => solve(parseProblem(request).problem, hooks);

/** Takes `steps` steps, and gives the result, the trace, and every iterate that was stepped from. */
export function follow(request, steps, resume) {
  const trace = [];
  const checkpoints = [];
  const result = solveJson(
    { ...request, stop: { maxIterations: steps, tolerance: 1e-14 } },
    {
      resume,
      onIteration: (entry) => trace.push(entry),
      onCheckpoint: (saved) => checkpoints.push(saved),
      checkpointSeconds: 0,
    },
  );
  return { result, trace, checkpoints, iterates: checkpoints.map(({ x }) => Array.from(x)) };
}

/** The gradient of ½‖Ax − b‖² in a weighted space. */
export function leastSquaresGradient({ A, b }, x, weights) {
  const r = minus(times(A, x), b);
  return x.map(
    (_, j) =>
      dot(
        A.map((row) => row[j]),
        r,
      ) / (weights?.[j] ?? 1),
  );
}

/** The projection onto linear sets, from Goldfarb and Idnani's method in the quadprog package. */
export function projectByQuadprog(sets, point, weights) {
  const n = point.length;
  const [equations, inequalities] = [[], []];
  for (const set of sets) {
    for (const { A, lower, upper } of Object.values(linearParts(set, set.indices?.length ?? n))) {
      A.forEach((local, i) => {
        const [a, low, high] = [spread(set, local, n), entryOf(lower, i, null), entryOf(upper, i, null)];
        if (low !== null) (low === high ? equations : inequalities).push([a, low]);
        if (high !== null && low !== high) inequalities.push([scaled(-1, a), -high]);
      });
    }
  }
  const rows = [...equations, ...inequalities];
  const w = weights ?? point.map(() => 1);
  const fromOne = (entries) => [undefined, ...entries];
  const { solution, message } = quadprog.solveQP(
    fromOne(identity(n).map((row, j) => fromOne(scaled(w[j], row)))),
    fromOne(point.map((entry, j) => w[j] * entry)),
    fromOne(point.map((_, j) => fromOne(rows.map(([a]) => a[j])))),
    fromOne(rows.map(([, limit]) => limit)),
    equations.length,
  );
  if (message) throw new Error(message);
  return solution.slice(1);
}
