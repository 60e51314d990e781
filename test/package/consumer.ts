// A user's program, compiled and run against the installed package.
import { InvalidProblem, type Outcome, type SolveResult, solveRequest } from 'nearpoint';
import { type BatchRequest, diagonals, type ModelProblem, Nearpoint, type Problem } from 'nearpoint/sdk';

const problem: Problem = {
  objective: [{ type: 'least-squares', A: [[1, 1, 2]], b: Float64Array.of(3) }],
  constraints: [{ type: 'nonnegative' }],
  nearestTo: 0,
};

const model: ModelProblem = {
  model: {
    variables: { x: [2] },
    data: { D: diagonals(2, 2, { 0: 2 }), y: Float64Array.of(1, 2) },
    minimize: 'sum_squares(D @ x - y)',
  },
};
export const batch: BatchRequest = { problems: [problem, model] };

// @ts-expect-error The SDK's types know the catalog.
const misspelt: Problem = { objective: [{ type: 'least-square', b: [1] }] };
// @ts-expect-error The library's types know the outcomes.
export const unknownOutcome: Outcome = 'solved';

function faultOf(request: Problem): string | undefined {
  try {
    solveRequest(request);
  } catch (error) {
    if (error instanceof InvalidProblem) return error.errors[0].pointer;
  }
}

export async function solveBothWays(url: string) {
  const local: SolveResult = solveRequest(problem);
  const { result: remote } = await new Nearpoint({ url }).solve(problem);
  return { local: Array.from(local.x ?? []), remote: remote.x, fault: faultOf(misspelt) };
}
