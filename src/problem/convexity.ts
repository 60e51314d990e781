// Convexity is tested briefly while parsing, and at length by the solve for the terms that this leaves open.
import { isDeepStrictEqual } from 'node:util';
import type { FieldValues } from '../catalog/definition.js';
import { termFields } from '../catalog/fields.js';
import type { Registry } from '../catalog/registry.js';
import { InvalidProblem } from './errors.js';
import type { Report } from './report.js';
import type { Entry, Problem } from './types.js';

/** Multiply-adds for a whole problem: about 50 ms before it is queued, and minutes in the solve. */
const QUICK_BUDGET = 3e7;
const THOROUGH_BUDGET = 2e11;

/** The terms of the objective, then those that the sets hold. */
function allTerms({ objective, constraints }: Problem, registry: Registry) {
  const locate = (terms: Entry[], at: string) =>
    terms.map((entry, i) => ({
      entry,
      pointer: `${at}/${i}`,
      convexity: registry.terms.get(entry.type)?.convexity,
    }));
  const held = constraints.flatMap((entry, i) => {
    const definition = registry.sets.get(entry.type);
    const names = definition ? termFields(definition, entry) : [];
    return names.flatMap((name) => locate(entry[name] as Entry[], `/constraints/${i}/${name}`));
  });
  return [...locate(objective, '/objective'), ...held];
}

/** A term whose tested field is that of a proven term in the same place of `earlier` is not tested again. */
export function testConvexityQuickly(
  report: Report,
  problem: Problem,
  registry: Registry,
  earlier?: Problem,
): Pick<Problem, 'unverifiedTerms' | 'checkSeconds'> {
  const terms = allTerms(problem, registry);
  const count = terms.filter(({ convexity }) => convexity).length;
  if (count === 0) return {};
  const startedAt = performance.now();
  const unverifiedTerms: number[] = [];
  const known = earlier ? allTerms(earlier, registry).map(({ entry }) => entry) : [];
  const open = new Set(earlier?.unverifiedTerms);
  terms.forEach(({ entry, convexity, pointer }, position) => {
    if (!convexity) return;
    const proven = known[position]?.type === entry.type && !open.has(position) ? known[position] : null;
    if (proven && isDeepStrictEqual(proven[convexity.field], entry[convexity.field])) return;
    const verdict = convexity.test(entry, QUICK_BUDGET / count);
    if (verdict === 'no') report.error(`${pointer}/${convexity.field}`, convexity.failure);
    else if (verdict !== 'yes') unverifiedTerms.push(position);
  });
  const checkSeconds = (performance.now() - startedAt) / 1000;
  return unverifiedTerms.length > 0 ? { unverifiedTerms, checkSeconds } : { checkSeconds };
}

/**
 * Throws `InvalidProblem` for a term that is not convex. Returns a stand-in for each term that is only nearly
 * convex, and a warning for each of those and for each that stays in doubt.
 */
export function testConvexityThoroughly(problem: Problem, registry: Registry) {
  const { unverifiedTerms = [] } = problem;
  const terms = unverifiedTerms.length > 0 ? allTerms(problem, registry) : [];
  const budget = THOROUGH_BUDGET / unverifiedTerms.length;
  const warnings: string[] = [];
  const standIns = new Map<Entry, FieldValues>();
  for (const position of unverifiedTerms) {
    const { entry, convexity, pointer: at } = terms[position];
    if (!convexity) continue;
    const pointer = `${at}/${convexity.field}`;
    const verdict = convexity.test(entry, budget);
    if (verdict === 'yes') continue;
    const repaired = verdict === 'nearly' ? convexity.repair?.(entry, budget) : undefined;
    if (repaired) standIns.set(entry, repaired.values);
    else if (verdict !== 'unknown') throw new InvalidProblem([{ pointer, message: convexity.failure }]);
    warnings.push(
      `${pointer} ${repaired?.warning ?? 'is too large to test for convexity; the result assumes it'}`,
    );
  }
  return { warnings, standIns };
}
