// Convexity is tested briefly while parsing, and at length by the solve for the terms that this leaves open.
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

export function testConvexityQuickly(
  report: Report,
  problem: Problem,
  registry: Registry,
): Pick<Problem, 'unverifiedTerms' | 'checkSeconds'> {
  const terms = allTerms(problem, registry);
  const count = terms.filter(({ convexity }) => convexity).length;
  if (count === 0) return {};
  const startedAt = performance.now();
  const unverifiedTerms: number[] = [];
  terms.forEach(({ entry, convexity, pointer }, position) => {
    if (!convexity) return;
    const verdict = convexity.test(entry, QUICK_BUDGET / count);
    if (verdict === 'no') report.error(`${pointer}/${convexity.field}`, convexity.failure);
    if (verdict === 'unknown') unverifiedTerms.push(position);
  });
  const checkSeconds = (performance.now() - startedAt) / 1000;
  return unverifiedTerms.length > 0 ? { unverifiedTerms, checkSeconds } : { checkSeconds };
}

/** Throws `InvalidProblem` for a term that is not convex. Returns a warning for each that stays in doubt. */
export function testConvexityThoroughly(problem: Problem, registry: Registry): string[] {
  const { unverifiedTerms } = problem;
  if (!unverifiedTerms) return [];
  const terms = allTerms(problem, registry);
  return unverifiedTerms.flatMap((position) => {
    const { entry, convexity, pointer: at } = terms[position];
    if (!convexity) return [];
    const pointer = `${at}/${convexity.field}`;
    const verdict = convexity.test(entry, THOROUGH_BUDGET / unverifiedTerms.length);
    if (verdict === 'no') throw new InvalidProblem([{ pointer, message: convexity.failure }]);
    return verdict === 'yes' ? [] : [`${pointer} is too large to test for convexity; the result assumes it`];
  });
}
