import { parseProblem } from '../dist/src/problem/parse.js';
import { solve } from '../dist/src/solve.js';

/** Parses and solves afresh. `fault` is null if the outcome is optimal and `judge(x)` finds nothing. */
export function runNearpoint(request, { judge = () => null, hooks } = {}) {
  const result = solve(parseProblem(request).problem, hooks);
  return { ...result, fault: result.outcome === 'optimal' ? judge(result.x) : result.outcome };
}
