// Checks returned multipliers against the optimality conditions, with the gradient from differences.
import { maxAbs, partOf, plus, range, spread, unit, zeros } from './arrays.js';
import { excesses, linearParts, objectiveAt } from './model.js';

const TOLERANCE = 1e-4;
const STEP = 1e-6;

/** Differences do not give these terms' share: they have kinks, steep slopes or a hidden constraint. */
const isRough = ({ type, p, b }) => type === 'l1' || p < 2 || (type === 'kl-divergence' && b.includes(0));

/** What is wrong with the multipliers at x, or undefined. Everything is measured in the case's own units. */
export function multiplierFault({ problem, units, objectiveUnit }, x, multipliers) {
  const n = x.length;
  const hidden = problem.objective.filter(isRough);
  const forces = [];
  const slacks = [];
  for (const [k, set] of problem.constraints.entries()) {
    const local = partOf(set, x);
    const parts = linearParts(set, local.length);
    if (!parts) hidden.push(set);
    else if (!multipliers[k]) return `no multipliers for constraint ${k}`;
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
  const slope = (j) => {
    const at = (sign) => objectiveAt(problem, plus(x, unit(n, j, sign * STEP * units[j])));
    return (at(1) - at(-1)) / (2 * STEP);
  };
  const skipped = new Set(hidden.flatMap((entry) => partOf(entry, range(n))));
  const tested = range(n)
    .filter((j) => !skipped.has(j))
    .slice(0, 30);
  const slopes = tested.map(slope);
  const allowed = TOLERANCE * Math.max(objectiveUnit, maxAbs(slopes), ...forces.map(maxAbs));
  const misplaced = slacks.find(({ size }) => !(size <= allowed));
  if (misplaced) return `multiplier ${misplaced.where} has the wrong sign, or its limit is not tight`;
  const total = forces.reduce((v, force) => plus(v, force), zeros(n));
  const miss = maxAbs(tested.map((j, k) => slopes[k] + total[j]));
  if (miss > allowed)
    return `multipliers miss stationarity by ${((TOLERANCE * miss) / allowed).toExponential(1)}`;
}
