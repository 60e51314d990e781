import { cacheFor } from '../cache.mjs';
import { checkOf, faultOf } from '../check.mjs';
import { atMost, figure, table, timeOf, timesOf } from '../markdown.mjs';
import { runNearpoint } from '../nearpoint.mjs';
import { startHosts, versionsOf } from '../peers/host.mjs';
import { CAP, findReference, racePeers, withRace } from '../peers/race.mjs';
import { FAMILIES, generate, selected } from '../problems/families.mjs';
import { flatten } from '../problems/flat.mjs';
import { bestRun, geometricMean } from '../timing.mjs';

export const families = FAMILIES;

const TIGHT_STOP = { tolerance: 1e-9, timeLimitSeconds: 10 };

const METHOD = `Every solver gets the problem as posed, on one thread. Plain loops check each answer: bounds hold, rows
hold to 1e-6 of their size, and the objective is within 1e-6, relative, of the reference. The reference is the best
feasible value from tight runs of Nearpoint and of L-BFGS-B or CVXOPT; † marks one that the peer did not confirm.
A peer is stopped at ${CAP.factor} times the fastest peer's time so far plus ${CAP.slack} s, or at ${CAP.first} s.

- **L-BFGS-B** computes value and gradient together, with memory m of 5, 10 and 20, and is stopped at its first
  accurate evaluation. Nearpoint has to decide for itself when to stop. The lasso is split into two nonnegative parts.
- **Gram** forms work on AᵀA or its Cholesky factor, and the time to form it counts.
- **lsq_linear** and **CVXOPT** run at the loosest power of ten that passes the check. With inequality rows,
  CVXOPT also runs with a KKT solver written for the structure.
- **highs** and **quadprog** get the quadratic programs and the smaller dense least squares. Building a model is not timed.`;

/** The reference and the peers' runs: from the cache with `--ours`, where a missing entry gets a reference only. */
async function rivalsFor(request, flat, { ours, peers, favourites }) {
  const cache = cacheFor(flat);
  const known = ours && cache.read();
  if (known) return known;
  const rivals = await withRace((await peers()).hosts, flat, checkOf(flat), async (race) => {
    const reference = await findReference(race, runNearpoint({ ...request, stop: TIGHT_STOP }).x);
    return { reference, runs: ours ? [] : await racePeers(race, reference.objective, favourites) };
  });
  if (Number.isFinite(rivals.reference.objective)) cache.write(rivals);
  return rivals;
}

async function measureFamily(family, context) {
  const rows = [];
  for (const size of family.sizes) {
    const request = generate(family, size);
    const flat = flatten(request);
    const favourites = rows.at(-1)?.finished.map(({ name }) => name) ?? [];
    const { reference, runs } = await rivalsFor(request, flat, { ...context, favourites });
    const judge = (x) => faultOf(checkOf(flat), x, reference.objective);
    const ours = await bestRun(() => runNearpoint(request, { judge }));
    const finished = runs.filter((run) => !run.fault);
    const ratio = ours.fault ? Infinity : ours.seconds / finished[0]?.seconds;
    rows.push({ family: family.name, size, reference, ours, finished, ratio });
    console.error(progressLine(rows.at(-1)));
    if (!context.ours) for (const run of runs) console.error(`    ${run.name}: ${timeOf(run)}`);
  }
  return rows;
}

const named = (run) => (run ? `${run.name}: ${timesOf(run)}` : '–');

const progressLine = ({ family, size, ours, finished, ratio }) =>
  [
    `${family} ${size}`.padEnd(26),
    timeOf(ours).padStart(9),
    `${ours.iterations} iterations`.padStart(17),
    `${ours.evaluations.gradient} gradients`.padStart(16),
    `ratio ${figure(ratio)}`.padEnd(13),
    named(finished[0]),
  ].join('  ');

const tableRow = ({ family, size, reference, ours, finished, ratio }) => ({
  Family: family,
  Size: reference.confirmed ? size : `${size} †`,
  Nearpoint: timesOf(ours),
  Iterations: ours.iterations,
  'Fastest peer': named(finished[0]),
  Ratio: ratio > 1 ? `**${figure(ratio)}**` : figure(ratio),
});

/** A problem that no peer solved has no ratio, and is left out. One that Nearpoint failed counts as infinite. */
const meanRatio = (rows) => geometricMean(rows.map(({ ratio }) => ratio).filter((r) => !Number.isNaN(r)));

function report(families, rows, libraries) {
  const means = families.map(({ name }) => meanRatio(rows.filter(({ family }) => family === name)));
  return [
    '## Against other solvers',
    table([
      atMost("Time over the fastest peer's, geometric mean", 0.5, meanRatio(rows)),
      atMost('The same, for the worst family', 1.25, Math.max(...means)),
    ]),
    table(families.map(({ name, about }, k) => ({ Family: name, Problem: about, Ratio: figure(means[k]) }))),
    table(rows.map(tableRow)),
    versionsOf(libraries),
    METHOD,
  ];
}

export default async function peersSection(options) {
  const families = selected(FAMILIES, options);
  if (families.length === 0) return null;
  let libraries;
  const peers = async () => (libraries ??= await startHosts(['SciPy', 'CVXOPT', 'quadprog', 'highs']));
  try {
    const rows = [];
    for (const family of families) rows.push(...(await measureFamily(family, { ...options, peers })));
    return report(families, rows, libraries);
  } finally {
    for (const host of libraries?.hosts ?? []) host.stop();
  }
}
