/** Three significant digits, or a dash where there is no figure. */
export const figure = (value) =>
  Number.isFinite(value)
    ? Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 6 })
    : '–';

export const duration = (seconds) => (seconds < 1 ? `${figure(1000 * seconds)} ms` : `${figure(seconds)} s`);

/** A run's time, or why it has none. */
export const timeOf = (run) => (run.fault ? `failed: ${run.fault}` : duration(run.seconds));

/** The same, with the median of its repeats. */
export const timesOf = (run) => (run.median ? `${timeOf(run)} (${duration(run.median)})` : timeOf(run));

/** `rows` are objects with the same keys, which become the headings. */
export function table(rows) {
  const headings = Object.keys(rows[0]);
  const lines = [headings, headings.map(() => '---'), ...rows.map(Object.values)];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** A row of a table of targets. */
export const verdict = ({ measure, target, measured, met }) => ({
  Measure: measure,
  Target: target,
  Measured: measured,
  Verdict: met ? 'met' : '**missed**',
});

/** A value that could not be measured is NaN, and misses. */
export const atMost = (measure, limit, value) =>
  verdict({ measure, target: `at most ${limit}`, measured: figure(value), met: value <= limit });
export const atLeast = (measure, limit, value) =>
  verdict({ measure, target: `at least ${limit}`, measured: figure(value), met: value >= limit });
