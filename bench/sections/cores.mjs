import { faultOf, objectiveAt } from '../check.mjs';
import { atLeast, table, timeOf } from '../markdown.mjs';
import { runNearpoint } from '../nearpoint.mjs';
import { generate } from '../problems/families.mjs';
import { flatten } from '../problems/flat.mjs';
import { positiveFit } from '../problems/regressions.mjs';
import { bestRun } from '../timing.mjs';

export async function coresSection({ quick }) {
  const size = quick ? '2000×1000' : '10000×2000';
  const request = generate({ generate: positiveFit }, size);
  const flat = flatten(request);
  const alone = await bestRun(() => runNearpoint(request, { hooks: { mayUseSpareCore: () => false } }));
  const judge = (x) => alone.fault ?? faultOf(flat, x, objectiveAt(flat, alone.x));
  const helped = await bestRun(() =>
    runNearpoint(request, { judge, hooks: { mayUseSpareCore: () => true } }),
  );
  const row = (cores, run) => ({ Cores: cores, Time: timeOf(run), Iterations: run.iterations });
  return [
    '## A second core',
    table([atLeast('Speed-up of one large solve', 1.5, helped.fault ? NaN : alone.seconds / helped.seconds)]),
    table([row(1, alone), row(2, helped)]),
    `The problem is nnls-positive at ${size}, with the hook \`mayUseSpareCore\` answering no, then yes.
The two objectives must agree to 1e-6.`,
  ];
}
