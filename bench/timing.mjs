const MOST_RUNS = 100;
const ENOUGH_SECONDS = 0.5;

export const TIMING_RULE =
  `A time is the best of ${MOST_RUNS} runs after one warm-up, or of as many as it takes to fill ` +
  `${ENOUGH_SECONDS} s.`;

/**
 * The fastest of a few runs. `run` gives `{ seconds, fault }`, and a run with a fault is returned at once.
 * `warmUp` is a run that the caller has made already.
 */
export async function bestRun(run, warmUp) {
  warmUp ??= await run();
  if (warmUp.fault) return warmUp;
  let best;
  for (let count = 0, spent = 0; count < MOST_RUNS && spent < ENOUGH_SECONDS; count++) {
    const next = await run();
    if (next.fault) return next;
    spent += next.seconds;
    if (!best || next.seconds < best.seconds) best = next;
  }
  return best;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
