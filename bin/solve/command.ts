import { type Command, InvalidArgumentError, Option } from 'commander';
import { EXIT_BAD_INPUT } from './exit.js';
import type { SolveFlags } from './run.js';

const HELP = `
A JSON problem can name data files, by their path from the problem's folder:
  "A": { "format": "file", "path": "data.csv", "exclude": ["y"], "intercept": true },
  "b": { "format": "file", "path": "data.csv", "column": "y" }

Ctrl-C stops the solve and prints the best point so far.

Examples:
  nearpoint solve problem.json > result.json
  nearpoint solve model.mps.gz --time-limit 30
  nearpoint solve problem.json --url http://127.0.0.1:3000
  echo '{"objective":[{"type":"least-squares","b":[3,-1]}]}' | nearpoint solve -

Exit codes:
  0    optimal
  1    the solver or the server failed, or could not be reached
  2    bad flags, files or problem
  3    stopped at a limit, or stalled; the result holds the best point
  4    infeasible
  5    unbounded
  130  cancelled`;

function positive(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('It must be a number above 0.');
}

function httpUrl(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('It must begin with http:// or https://.');
}

export function registerSolveCommand(program: Command): void {
  program
    .command('solve')
    .description('solve one problem, here or on a server, and print the result as JSON')
    .argument(
      '<file>',
      'a problem in JSON, MPS, QPS, LP, CBF or SDPA, plain or gzipped; - for standard input',
    )
    .option('--url <url>', 'solve on this server instead of here', httpUrl)
    .addOption(new Option('--api-key <key>', 'the key for that server').env('NEARPOINT_API_KEY'))
    .option('--time-limit <seconds>', 'override stop.timeLimitSeconds', positive)
    .option('--tolerance <number>', 'override stop.tolerance', positive)
    .option('--max-iterations <count>', 'override stop.maxIterations', positive)
    .option('-q, --quiet', 'write nothing but errors to standard error')
    .addHelpText('after', HELP)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT_BAD_INPUT))
    .action(async (file: string, flags: SolveFlags) => {
      const { runSolve } = await import('./run.js');
      process.exitCode = await runSolve(file, flags);
    });
}
