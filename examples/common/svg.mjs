// Just enough SVG for the examples' pictures.

export const COLOURS = { blue: '#1f63b5', orange: '#d9700f', green: '#2b8a57', grey: '#8a8f98' };

export const svg = (width, height, parts) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="13">
<rect width="${width}" height="${height}" fill="white"/>
${parts.flat(Infinity).join('\n')}
</svg>\n`;

export const text = (x, y, words, { anchor = 'middle', colour = '#222' } = {}) =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${colour}">${words}</text>`;

/**
 * A titled frame with ticks, and marks that take [x, y] points in the data's units.
 * An axis is `{ from, to, ticks, label?, format? }`.
 */
export function chart({ left, top, width, height, title, x, y }) {
  const share = (axis, value) => (value - axis.from) / (axis.to - axis.from);
  const across = (value) => Number((left + width * share(x, value)).toFixed(1));
  const up = (value) => Number((top + height * (1 - share(y, value))).toFixed(1));
  const shown = (axis, tick) => axis.format?.(tick) ?? tick;
  const line = (points, colour, thickness = 1.8) =>
    `<polyline fill="none" stroke="${colour}" stroke-width="${thickness}" points="${points
      .map(([a, b]) => `${across(a)},${up(b)}`)
      .join(' ')}"/>`;
  const dots = (points, colour, radius = 3) =>
    points.map(([a, b]) => `<circle cx="${across(a)}" cy="${up(b)}" r="${radius}" fill="${colour}"/>`);
  const rule = (tick) => [x.from, x.to].map((end) => [end, tick]);
  const frame = [
    text(left + width / 2, top - 12, title),
    y.ticks.map((tick) => line(rule(tick), '#e3e5e8', 1)),
    y.ticks.map((tick) => text(left - 6, up(tick) + 4, shown(y, tick), { anchor: 'end' })),
    x.ticks.map((tick) => text(across(tick), top + height + 18, shown(x, tick))),
    text(left + width / 2, top + height + 38, x.label),
  ];
  return { frame, line, dots };
}
