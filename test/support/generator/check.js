// Holds a result against what `optimal` and the reported bounds promise.
import { maxAbs, minus, norm, plus, sum } from './arrays.js';
import { objectiveAt, termValues, violationOf } from './model.js';
import { multiplierFault } from './multipliers.js';

const CLAIMS = ['optimal', 'infeasible', 'unbounded'];
const TOLERANCE = 1e-6;
const X_TOLERANCE = 1e-4;
/** Allowed for rounding, in the construction and in this check, relative to the sizes involved. */
const ROUNDING = 1e-11;

const short = (value) => value.toExponential(1);

/**
 * `ok`; `unsolved`, an honest outcome that is not the answer; or `WRONG`, a claim that does not hold.
 * `detail` says why, for the last two.
 */
export function check(testCase, result) {
  const { outcome, message } = result;
  if (CLAIMS.includes(outcome) && outcome !== testCase.outcome) {
    return { verdict: 'WRONG', detail: `${outcome}, but the problem is ${testCase.outcome}: ${message}` };
  }
  const fault = testCase.outcome === 'optimal' ? faultIn(testCase, result) : undefined;
  if (fault) return { verdict: 'WRONG', detail: `${outcome}, but ${fault}` };
  return outcome === testCase.outcome
    ? { verdict: 'ok' }
    : { verdict: 'unsolved', detail: `${outcome}: ${message}` };
}

function faultIn(testCase, result) {
  const isOptimal = result.outcome === 'optimal';
  if (!result.x) return isOptimal ? 'x is missing' : undefined;
  const x = testCase.dates ? testCase.dates.plain(Array.from(result.x)) : Array.from(result.x);
  if (!x.every(Number.isFinite)) return 'x is not finite';
  const values = measure(testCase, x);
  return (
    reportFault(testCase, result, values) ??
    (isOptimal ? answerFault(testCase, result, x, values) : undefined)
  );
}

function measure({ problem, x: answer, units, objectiveUnit, dates }, x) {
  const sizeAt = (point) => sum(termValues(problem, point).map(Math.abs).filter(Number.isFinite));
  const minimum = objectiveAt(problem, answer);
  const scale = Math.max(objectiveUnit, sizeAt(answer));
  // Far from the answer, f may be a small difference of terms that grow with the square of x.
  const reach = Math.max(1, maxAbs(x.map((entry, j) => entry / units[j])));
  // No x can hold the intercept of a date more closely than its own rounding.
  const coarseness = dates
    ? 4 * Number.EPSILON * dates.size * reach * Math.max(scale, sizeAt(plus(answer, units)))
    : 0;
  const rounding = ROUNDING * (scale + sizeAt(x)) + 1e-14 * objectiveUnit * x.length * reach ** 2;
  const isZero = Math.abs(minimum) <= ROUNDING * scale;
  const allowed = TOLERANCE * (isZero ? Math.max(scale, sizeAt(plus(answer, units))) : Math.abs(minimum));
  return {
    value: objectiveAt(problem, x),
    minimum,
    rounding,
    coarseness,
    allowed: allowed + rounding + coarseness,
  };
}

/** What holds for every outcome: the reported objective is f(x), and the reported bounds are bounds. */
function reportFault(testCase, result, { value, minimum, rounding, coarseness }) {
  const { problem, constant, x: answer } = testCase;
  const reportError = Math.abs(result.objective - constant - value);
  if (result.objective !== null && reportError > 100 * rounding + coarseness + 1e-15 * Math.abs(constant)) {
    return `it reports objective ${result.objective} where f(x) is ${value + constant}`;
  }
  if (result.gap !== null && value - minimum > result.gap + rounding + coarseness) {
    return `gap ${short(result.gap)} is below the true ${short(value - minimum)}`;
  }
  if (!problem.nearestTo || result.distanceLowerBound === null) return;
  const distance = norm(minus(answer, problem.nearestTo), problem.space?.weights);
  if (result.distanceLowerBound > distance + 0.1 * TOLERANCE * nearnessScale(testCase)) {
    return `distanceLowerBound ${result.distanceLowerBound} is above the true ${distance}`;
  }
}

function answerFault(testCase, result, x, { value, minimum, allowed }) {
  const { problem, units, x: answer } = testCase;
  for (const [k, set] of problem.constraints.entries()) {
    const violation = violationOf(set, x, units);
    if (!(violation <= TOLERANCE)) return `constraint ${k} (${set.type}) is violated by ${short(violation)}`;
  }
  if (!(Math.abs(value - minimum) <= allowed)) {
    return `the objective is off by ${short((TOLERANCE * (value - minimum)) / allowed)} (${value} for ${minimum})`;
  }
  const inUnits = (v) => maxAbs(v.map((entry, j) => entry / units[j]));
  const error = inUnits(minus(x, answer)) / Math.max(1, inUnits(answer));
  if (testCase.isWellDetermined && error > X_TOLERANCE) return `x is off by ${short(error)}`;
  if (problem.nearestTo) {
    const miss = norm(minus(x, answer), problem.space?.weights) / nearnessScale(testCase);
    const isAuto = result.plan.method === 'auto';
    if (miss > (isAuto ? TOLERANCE : X_TOLERANCE)) return `x is ${short(miss)} from the nearest minimiser`;
  }
  // Right multipliers fit every minimiser, so they are not blamed for the error that x is allowed.
  const misfit = (point) => result.multipliers && multiplierFault(testCase, point, result.multipliers);
  return misfit(x) && misfit(answer);
}

function nearnessScale({ problem: { nearestTo, space }, x, units }) {
  return Math.max(...[x, minus(nearestTo, x), units].map((v) => norm(v, space?.weights)));
}
