const MOST_RUNS = 100;
const ENOUGH_SECONDS = 0.5;
/** A median needs three runs, unless they are too long to wait for. */
const FEWEST = { runs: 3, seconds: 1.5 };

export const TIMING_RULE =
  `A time is the best of ${MOST_RUNS} runs after one warm-up, or of as many as it takes to fill ` +
  `${ENOUGH_SECONDS} s, and of at least ${FEWEST.runs} unless fewer fill ${FEWEST.seconds} s. A time in brackets is their median.`;

/**
 * The fastest of a few runs, with their `median`. `run` gives `{ seconds, fault }`, and a run with a fault is returned at once.
 * `warmUp` is a run that the caller has made already.
 */
export async function bestRun(run, warmUp) {
  warmUp ??= await run();
  if (warmUp.fault) return warmUp;
  let best;
  const times = [];
  const enough = () => (times.length < FEWEST.runs ? FEWEST.seconds : ENOUGH_SECONDS);
  for (let spent = 0; times.length < MOST_RUNS && spent < enough(); spent += times.at(-1)) {
    const next = await run();
    if (next.fault) return next;
    times.push(next.seconds);
    if (!best || next.seconds < best.seconds) best = next;
  }
  return { ...best, median: median(times) };
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
