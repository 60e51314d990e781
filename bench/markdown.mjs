/** Three significant digits, or a dash where there is no figure. */
export const figure = (value) =>
  Number.isFinite(value)
    ? Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 6 })
    : '–';

export const duration = (seconds) => (seconds < 1 ? `${figure(1000 * seconds)} ms` : `${figure(seconds)} s`);

/** A run's time, or why it has none. */
export const timeOf = (run) => (run.fault ? `failed: ${run.fault}` : duration(run.seconds));

/** `rows` are objects with the same keys, which become the headings. */
export function table(rows) {
  const headings = Object.keys(rows[0]);
  const lines = [headings, headings.map(() => '---'), ...rows.map(Object.values)];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const verdict = (measure, target, value, met) => ({
  Measure: measure,
  Target: target,
  Measured: figure(value),
  Verdict: met ? 'met' : '**missed**',
});

/** Rows of a table of targets. A value that could not be measured misses. */
export const atMost = (measure, limit, value) => verdict(measure, `at most ${limit}`, value, value <= limit);
export const atLeast = (measure, limit, value) =>
  verdict(measure, `at least ${limit}`, value, value >= limit);
