// Runs the peers on one problem.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ACCURACY, faultOf } from '../check.mjs';
import { bestRun } from '../timing.mjs';
import { readArray, writeProblem } from './exchange.mjs';

export const CAP = { first: 20, factor: 1.5, slack: 0.25 };
const CONTENDER = 1.2;
const TIGHT_SECONDS = 30;
/** A reference point must be far more feasible than an answer, or it could undercut the minimum. */
const TIGHT_VIOLATION = 1e-9;

/** Calls `work(race)` with the problem laid out in a temporary folder. */
export async function withRace(hosts, flat, check, work) {
  const folder = mkdtempSync(join(tmpdir(), 'nearpoint-bench-'));
  try {
    writeProblem(folder, flat);
    const offers = [];
    for (const host of hosts) {
      const offer = await host.ask({ do: 'list', folder });
      if (offer.fault) throw new Error(`${host.script} could not read the problem: ${offer.fault}`);
      offers.push({ host, ...offer });
    }
    return await work({ check, folder, offers });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function runOnce({ check, folder }, host, order) {
  const prepared = await host.ask({ do: 'prepare', folder, ...order });
  const run = prepared.fault ? prepared : await host.ask({ do: 'run' }, order.cap + host.grace);
  if (run.fault) return run;
  const x = readArray(join(folder, 'x.bin'));
  return { ...run, x: check.place?.(x) ?? x };
}

/** The least objective among the feasible of `ourPoint` and a peer's tight run, and whether the two agree. */
export async function findReference(race, ourPoint) {
  const { host, reference } = race.offers.find((offer) => offer.reference) ?? {};
  const peer = host && (await runOnce(race, host, { ...reference, target: null, cap: TIGHT_SECONDS }));
  const [ours, theirs] = [ourPoint, peer?.x].map((x) =>
    x && race.check.violation(x) <= TIGHT_VIOLATION ? race.check.objective(x) : Infinity,
  );
  const objective = Math.min(ours, theirs);
  return { objective, confirmed: theirs - objective <= 0.1 * ACCURACY * Math.abs(objective) };
}

/** Tightens the setting until the answer holds. That run is the warm-up, and `again` repeats it. */
async function qualify(race, { host, name, settings }, target, fastest) {
  const cap = Math.min(CAP.first, CAP.factor * fastest + CAP.slack);
  let last;
  for (const setting of settings) {
    const run = async (limit) => {
      const { x, seconds, fault } = await runOnce(race, host, { name, setting, target, cap: limit });
      if (fault || seconds > limit) return { fault: fault ?? 'over the cap' };
      return { seconds, fault: faultOf(race.check, x, target) };
    };
    last = await run(cap);
    if (!last.fault) return { ...last, again: () => run(CAP.first) };
    if (last.seconds === undefined) break;
    if (last.seconds > CAP.factor * fastest)
      return { fault: 'slower already at a setting that is too loose' };
  }
  return last;
}

/** Every solver's run, fastest first. Those named in `favourites` go first, so that the cap falls early. */
export async function racePeers(race, target, favourites) {
  const solvers = race.offers.flatMap(({ host, solvers }) => solvers.map((solver) => ({ host, ...solver })));
  const rank = ({ name }) => (favourites.includes(name) ? favourites.indexOf(name) : favourites.length);
  const runs = [];
  let fastest = Infinity;
  for (const solver of solvers.sort((a, b) => rank(a) - rank(b))) {
    const { again, ...first } = await qualify(race, solver, target, fastest);
    // A solver far behind is not worth repeating, unless it may only have been cold.
    const contends = again && first.seconds < Math.max(CONTENDER * fastest, CAP.slack);
    const run = contends ? await bestRun(again, first) : first;
    if (!run.fault) fastest = Math.min(fastest, run.seconds);
    runs.push({ name: solver.name, ...run });
  }
  const finished = runs.filter((run) => !run.fault).sort((a, b) => a.seconds - b.seconds);
  return [...finished, ...runs.filter((run) => run.fault)];
}
