// Solves one sparse problem of the size in the first argument, and prints its time and memory as JSON.
import { memoryMb } from '../scripts/support/processes.mjs';
import { runNearpoint } from './nearpoint.mjs';
import { generate } from './problems/families.mjs';
import { sparseFit } from './problems/regressions.mjs';
import { bestRun } from './timing.mjs';

const fit = (size) => generate({ generate: sparseFit }, size);

// Loading and compiling the solver belong to the baseline.
runNearpoint(fit('400×200'));
const baseline = process.memoryUsage.rss();
const request = fit(process.argv[2]);
const warmUp = runNearpoint(request);
// Unlike resourceUsage().maxRSS, this peak is not inherited from the parent.
const bytes = 2 ** 20 * memoryMb(process.pid, 'VmHWM') - baseline;
const { seconds, iterations, fault } = await bestRun(() => runNearpoint(request), warmUp);
console.log(
  JSON.stringify({ nonzeros: request.objective[0].A.values.length, bytes, seconds, iterations, fault }),
);
