// Solves one sparse problem of the size in the first argument, and prints its time and memory as JSON.
import { runNearpoint } from '../nearpoint.mjs';
import { generate } from '../problems/families.mjs';
import { sparseFit } from '../problems/regressions.mjs';
import { bestRun } from '../timing.mjs';

const fit = (size) => generate({ generate: sparseFit }, size);

// Loading and compiling the solver belong to the baseline.
runNearpoint(fit('400×200'));
const baseline = process.memoryUsage.rss();
const request = fit(process.argv[2]);
const warmUp = runNearpoint(request);
const bytes = 1024 * process.resourceUsage().maxRSS - baseline;
const { seconds, iterations, fault } = await bestRun(() => runNearpoint(request), warmUp);
console.log(
  JSON.stringify({ nonzeros: request.objective[0].A.values.length, bytes, seconds, iterations, fault }),
);
