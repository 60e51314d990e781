// Solves generated problems with known answers in this process, and lists those that fail. Build first.
import { Command, InvalidArgumentError, Option } from 'commander';
import { InvalidProblem } from '../dist/src/problem/errors.js';
import { parseProblem } from '../dist/src/problem/parse.js';
import { solve } from '../dist/src/solve.js';
import { check, FAMILIES, familyOf, generate, kindOf, KINDS } from '../test/support/generator/index.js';

function number(text) {
  if (!(Number(text) >= 0)) throw new InvalidArgumentError('It must be a number, 0 or more.');
  return Number(text);
}

const options = new Command('sweep')
  .option('--from <seed>', 'the first seed', number, 0)
  .option('--count <n>', 'how many problems to run', number, 200)
  .addOption(new Option('--family <name>', 'run only the seeds of one family').choices(Object.keys(FAMILIES)))
  .addOption(new Option('--kind <name>', 'run only the seeds of one kind').choices(KINDS))
  .option('--method <name>', 'the method; problems that it cannot take are skipped', 'auto')
  .option('--seconds <limit>', 'the time limit of each solve', number, 2)
  .option('--wrong', 'list only wrong claims, not unsolved problems')
  .option('--show <seed>', 'print one request on stdout, and its answer and result on stderr', number)
  .option('--trace', 'with --show, print the trace too')
  .parse()
  .opts();

function requestOf({ request }) {
  return { ...request, method: { name: options.method }, stop: { timeLimitSeconds: options.seconds } };
}

function attempt(testCase, hooks) {
  try {
    const result = solve(parseProblem(requestOf(testCase)).problem, hooks);
    return { ...check(testCase, result), result };
  } catch (error) {
    if (!(error instanceof InvalidProblem))
      return { verdict: 'WRONG', detail: error.stack.split('\n', 2).join(' ') };
    const verdict = options.method === 'auto' ? 'WRONG' : 'skipped';
    return { verdict, detail: `refused: ${JSON.stringify(error.errors[0])}` };
  }
}

function show(seed) {
  const testCase = generate(seed);
  console.log(JSON.stringify(requestOf(testCase)));
  const onIteration = options.trace ? (entry) => console.error(JSON.stringify(entry)) : undefined;
  const { verdict, detail = '', result } = attempt(testCase, { onIteration });
  const plain = (_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value);
  console.error(testCase.description);
  console.error(
    'expected',
    testCase.outcome,
    testCase.outcome === 'optimal' ? JSON.stringify(testCase.x) : '',
  );
  console.error('result', JSON.stringify(result, plain));
  console.error(verdict, detail);
  return verdict === 'WRONG';
}

function sweep() {
  const names = KINDS.flatMap((kind) => Object.keys(FAMILIES).map((family) => `${kind} ${family}`));
  const none = { ok: 0, unsolved: 0, WRONG: 0, skipped: 0, seconds: 0 };
  const tally = Object.fromEntries([...names, 'all'].map((name) => [name, { ...none }]));
  for (let seed = options.from, done = 0; done < options.count; seed++) {
    if (options.family && familyOf(seed) !== options.family) continue;
    if (options.kind && kindOf(seed) !== options.kind) continue;
    done++;
    const testCase = generate(seed);
    const { verdict, detail, result } = attempt(testCase);
    for (const counts of [tally[`${testCase.kind} ${testCase.family}`], tally.all]) {
      counts[verdict]++;
      counts.seconds = Number((counts.seconds + (result?.seconds ?? 0)).toFixed(4));
    }
    if (verdict === 'WRONG' || (verdict === 'unsolved' && !options.wrong)) {
      console.log(`${verdict} ${seed} ${testCase.description}: ${detail.slice(0, 160)}`);
    }
  }
  console.table(tally);
  return tally.all.WRONG > 0;
}

const hasWrongClaim = options.show === undefined ? sweep() : show(options.show);
process.exitCode = hasWrongClaim ? 1 : 0;
