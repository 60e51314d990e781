// Checks returned multipliers against the optimality conditions, with the gradient from differences.
import {
  coneGroups,
  dot,
  entryOf,
  identity,
  maxAbs,
  partOf,
  plus,
  range,
  spread,
  unit,
  zeros,
} from './arrays.js';
import { CONES } from './boosts.js';
import { coneExcess, excesses, linearParts, objectiveAt, residualOf } from './model.js';

const TOLERANCE = 1e-4;
const STEP = 1e-6;
const KINKED = ['l1', 'hinge', 'quantile', 'norm', 'sum-largest', 'nuclear-norm', 'negative-log-det'];

/** Differences do not give these terms' share: they have kinks, steep slopes or a hidden constraint. */
const isRough = ({ type, p, b, smoothing }) =>
  KINKED.includes(type) || p < 2 || smoothing === 0 || (type === 'kl-divergence' && b.includes(0));

/** Each maps a multiplier to a point that lies in the cone itself exactly when its negative lies in the dual. */
const FROM_POLAR = {
  'exponential-cone': ([u, v, w]) => [v - u, u, -w],
  'power-cone': ([u, v, w], alpha) => [-u / alpha, -v / (1 - alpha), w],
  psd: (y, _, size) => y.map((entry, p) => -(entry + y[(p % size) * size + Math.floor(p / size)]) / 2),
};

/** A cone's multipliers as forces on x, and what each group's sign or slack costs. */
function coneForces(set, x, y, k) {
  const local = partOf(set, x);
  const A = set.A ?? identity(local.length);
  const residuals = coneGroups(set, residualOf(set, local));
  const costs = coneGroups(set, y).map((group, g) => {
    const alpha = entryOf(set.alpha, g);
    const image = FROM_POLAR[set.type]?.(group, alpha, set.size) ?? group.map((entry) => -entry);
    const isOutside = coneExcess(set.type, image, maxAbs(group) || 1, alpha) > TOLERANCE;
    const size = isOutside ? maxAbs(group) * maxAbs(residuals[g]) : Math.abs(dot(group, residuals[g]));
    return { where: `group ${g} of constraint ${k}`, size };
  });
  return { costs, pushes: A.map((row, i) => spread(set, row, x.length).map((entry) => y[i] * entry)) };
}

/** For a set with a price, the function that its limit or radius bounds, where that is smooth; else null. */
function boundedFunction(set) {
  if (set.terms)
    return set.terms.some(isRough) ? null : (x) => objectiveAt({ objective: set.terms }, x) - set.limit;
  if (!['ball', 'ellipsoid'].includes(set.type)) return null;
  return (x) => Math.hypot(...residualOf({ A: set.A, b: set.b ?? set.center }, partOf(set, x))) - set.radius;
}

/** What is wrong with the multipliers at x, or undefined. Everything is measured in the case's own units. */
export function multiplierFault({ problem, units, objectiveUnit }, x, multipliers) {
  const n = x.length;
  const hidden = problem.objective.filter(isRough);
  const forces = [];
  const slacks = [];
  const slope = (f, j) => {
    const at = (sign) => f(plus(x, unit(n, j, sign * STEP * units[j])));
    return (at(1) - at(-1)) / (2 * STEP);
  };
  for (const [k, set] of problem.constraints.entries()) {
    const local = partOf(set, x);
    const parts = linearParts(set, local.length);
    const { rows, price } = multipliers[k] ?? {};
    if (!multipliers[k]) return `no multipliers for constraint ${k}`;
    if (CONES.includes(set.type)) {
      if (!rows) return `no rows for constraint ${k}`;
      const { costs, pushes } = coneForces(set, x, Array.from(rows), k);
      slacks.push(...costs);
      forces.push(...pushes.map((push) => push.map((entry, j) => entry * units[j])));
    } else if (!parts) {
      if (!(price >= 0)) return `the price of constraint ${k} is ${price}`;
      const bounded = boundedFunction(set);
      if (bounded) {
        forces.push(range(n).map((j) => price * slope(bounded, j)));
        slacks.push({ where: `price of constraint ${k}`, size: -price * bounded(x) });
      } else hidden.push(...(set.terms ?? [set]));
    }
    for (const [name, part] of Object.entries(parts ?? {})) {
      excesses(part, local).forEach(({ above, below }, i) => {
        const value = multipliers[k][name]?.[i] ?? 0;
        if (value === 0) return;
        const force = spread(set, part.A[i], n).map((entry, j) => value * entry * units[j]);
        forces.push(force);
        const slack = -Math.abs(value) * (value > 0 ? above : below);
        slacks.push({ where: `${name}[${i}] of constraint ${k}`, size: Math.min(slack, maxAbs(force)) });
      });
    }
  }
  const skipped = new Set(hidden.flatMap((entry) => partOf(entry, range(n))));
  const tested = range(n)
    .filter((j) => !skipped.has(j))
    .slice(0, 30);
  const slopes = tested.map((j) => slope((point) => objectiveAt(problem, point), j));
  const allowed = TOLERANCE * Math.max(objectiveUnit, maxAbs(slopes), ...forces.map(maxAbs));
  const misplaced = slacks.find(({ size }) => !(size <= allowed));
  if (misplaced) return `multiplier ${misplaced.where} has the wrong sign, or its limit is not tight`;
  const total = forces.reduce((v, force) => plus(v, force), zeros(n));
  const miss = maxAbs(tested.map((j, k) => slopes[k] + total[j]));
  if (miss > allowed)
    return `multipliers miss stationarity by ${((TOLERANCE * miss) / allowed).toExponential(1)}`;
}
