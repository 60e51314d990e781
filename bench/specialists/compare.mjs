// Races Nearpoint, on both kernels, against the named libraries, and writes the tables.
import { cacheFor } from '../cache.mjs';
import { atMost, figure, table, timeOf, timesOf } from '../markdown.mjs';
import { Host, startHosts, versionsOf } from '../peers/host.mjs';
import { findReference, racePeers, withRace } from '../peers/race.mjs';
import { generate, selected } from '../problems/families.mjs';
import { geometricMean } from '../timing.mjs';
import { attempt, measureOurs } from './ours.mjs';

/** The reference and the peers' runs. `--ours` takes them from the cache, where it has them. */
async function rivalsFor({ request, record, check }, { ours, peers }, favourites) {
  const cache = cacheFor(record);
  const known = ours && cache.read();
  if (known) return known;
  const rivals = await withRace((await peers()).hosts, record, check, async (race) => {
    const reference = await findReference(race, attempt(request, { tolerance: 1e-9, timeLimitSeconds: 3 }).x);
    return { reference, runs: await racePeers(race, reference.objective, favourites) };
  });
  if (Number.isFinite(rivals.reference.objective)) cache.write(rivals);
  return rivals;
}

/** NaN where no peer finished, and infinite where Nearpoint did not. */
const ratioOf = (run, peer, key) =>
  peer && run?.fault ? Infinity : run?.[key] / (peer?.[key] ?? peer?.seconds);

async function measureFamily(family, context) {
  const rows = [];
  for (const size of family.sizes) {
    const problem = generate(family, size);
    const favourites = rows.at(-1)?.finished.map(({ name }) => name) ?? [];
    const { reference, runs } = await rivalsFor(problem, context, favourites);
    const ours = await measureOurs(problem, reference.objective);
    const order = { do: 'measure', family: family.name, size, reference: reference.objective };
    const wasm = await context.wasmHost?.ask(order);
    const finished = runs.filter((run) => !run.fault);
    const ratios = {
      best: ratioOf(ours, finished[0], 'seconds'),
      median: ratioOf(ours, finished[0], 'median'),
      wasm: ratioOf(wasm, finished[0], 'seconds'),
    };
    rows.push({ family, size, reference, ours, wasm, finished, ratios });
    const label = `${family.name} ${size}`.padEnd(26);
    console.error(`${label}${timeOf(ours)}, ${ours.iterations} iterations, ratio ${figure(ratios.best)}`);
    for (const run of runs) console.error(`    ${run.name}: ${timeOf(run)}`);
  }
  return rows;
}

const meanRatio = (rows, key) =>
  geometricMean(rows.map(({ ratios }) => ratios[key]).filter((ratio) => !Number.isNaN(ratio)));

function familyRow({ name, about, target }, rows) {
  const best = meanRatio(rows, 'best');
  return {
    Family: name,
    Problem: about,
    Ratio: figure(best),
    'Of medians': figure(meanRatio(rows, 'median')),
    WebAssembly: figure(meanRatio(rows, 'wasm')),
    ...(target && { Target: target, Verdict: atMost(name, target, best).Verdict }),
  };
}

const problemRow = ({ family, size, reference, ours, wasm, finished: [first, second], ratios }) => ({
  Family: family.name,
  Size: reference.confirmed ? size : `${size} †`,
  Nearpoint: timesOf(ours),
  WebAssembly: wasm ? timesOf(wasm) : '–',
  'Fastest peer': first ? `${first.name}: ${timesOf(first)}` : '–',
  Next: second ? `${second.name}: ${timeOf(second)}` : '–',
  Ratio: ratios.best > 1 ? `**${figure(ratios.best)}**` : figure(ratios.best),
});

/** A section's paragraphs. `target` is for the mean of all its ratios; a family may have its own instead. */
export async function compare({ title, families: all, libraries: names, target, method }, options) {
  const families = selected(all, options);
  if (families.length === 0) return null;
  let libraries;
  const peers = async () => (libraries ??= await startHosts(names));
  const child = { script: '../specialists/ours.mjs', env: { NEARPOINT_KERNEL: 'wasm' } };
  const wasmHost = options.ours ? null : new Host(process.execPath, child);
  const rows = [];
  try {
    for (const family of families)
      rows.push(...(await measureFamily(family, { ...options, peers, wasmHost })));
  } finally {
    for (const host of [wasmHost, ...(libraries?.hosts ?? [])]) host?.stop();
  }
  const overall = atMost("Time over the fastest peer's, geometric mean", target, meanRatio(rows, 'best'));
  return [
    `## ${title}`,
    ...(target ? [table([overall])] : []),
    table(
      families.map((family) =>
        familyRow(
          family,
          rows.filter((row) => row.family === family),
        ),
      ),
    ),
    table(rows.map(problemRow)),
    versionsOf(libraries),
    method,
  ];
}
