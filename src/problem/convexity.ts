// Convexity is tested briefly while parsing, and at length by the solve for the terms that this leaves open.
import type { TermDefinition } from '../catalog/definition.js';
import type { Registry } from '../catalog/registry.js';
import { InvalidProblem } from './errors.js';
import type { Located } from './read/entries.js';
import type { Report } from './report.js';
import type { Problem } from './types.js';

/** Multiply-adds for a whole problem: about 50 ms before it is queued, and minutes in the solve. */
const QUICK_BUDGET = 3e7;
const THOROUGH_BUDGET = 2e11;

export function testConvexityQuickly(
  report: Report,
  terms: Located<TermDefinition>[],
): Pick<Problem, 'unverifiedTerms' | 'checkSeconds'> {
  const count = terms.filter(({ definition }) => definition.convexity).length;
  if (count === 0) return {};
  const startedAt = performance.now();
  const unverifiedTerms: number[] = [];
  terms.forEach(({ entry, definition: { convexity }, pointer }, position) => {
    if (!convexity) return;
    const verdict = convexity.test(entry, QUICK_BUDGET / count);
    if (verdict === 'no') report.error(`${pointer}/${convexity.field}`, convexity.failure);
    if (verdict === 'unknown') unverifiedTerms.push(position);
  });
  const checkSeconds = (performance.now() - startedAt) / 1000;
  return unverifiedTerms.length > 0 ? { unverifiedTerms, checkSeconds } : { checkSeconds };
}

/** Throws `InvalidProblem` for a term that is not convex. Returns a warning for each that stays in doubt. */
export function testConvexityThoroughly(
  { objective, unverifiedTerms = [] }: Problem,
  registry: Registry,
): string[] {
  return unverifiedTerms.flatMap((position) => {
    const entry = objective[position];
    const convexity = registry.terms.get(entry.type)?.convexity;
    if (!convexity) return [];
    const pointer = `/objective/${position}/${convexity.field}`;
    const verdict = convexity.test(entry, THOROUGH_BUDGET / unverifiedTerms.length);
    if (verdict === 'no') throw new InvalidProblem([{ pointer, message: convexity.failure }]);
    return verdict === 'yes' ? [] : [`${pointer} is too large to test for convexity; the result assumes it`];
  });
}
