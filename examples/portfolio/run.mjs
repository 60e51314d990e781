import { distance, maxAbs, sum, times } from '../common/arrays.mjs';
import { rounded, runExample } from '../common/service.mjs';
import { chart, COLOURS, svg } from '../common/svg.mjs';
import { rebalancing } from './problem.mjs';

/** The share of the fund that is sold, and bought again. */
const turnover = (x, holdings) => sum(x.map((weight, j) => Math.abs(weight - holdings[j]))) / 2;

function draw(holdings, portfolios) {
  const step = Math.ceil(100 * Math.max(...[holdings, ...Object.values(portfolios)].map(maxAbs))) / 2;
  const axis = { from: 0, to: 2 * step, ticks: [0, step, 2 * step], format: (tick) => `${tick}%` };
  const panels = Object.entries(portfolios).map(([name, x], k) => {
    const title = `${name}: turnover ${rounded(100 * turnover(x, holdings))}%`;
    const place = { left: 50 + 330 * k, top: 36, width: 260, height: 260 };
    const { frame, line, dots } = chart({ ...place, title, x: { ...axis, label: 'weight before' }, y: axis });
    const diagonal = [axis.from, axis.to].map((end) => [end, end]);
    const points = x.map((weight, j) => [100 * holdings[j], 100 * weight]);
    return [frame, line(diagonal, COLOURS.grey, 1), dots(points, k === 0 ? COLOURS.orange : COLOURS.blue, 2)];
  });
  return svg(670, 346, panels);
}

await runExample(import.meta.url, { meaning: 'stocks', usual: 200, least: 30 }, async (solve, stocks) => {
  const { model, holdings } = rebalancing(stocks);
  const plain = await solve({ model, label: 'portfolio, plain' });
  const started = await solve({ model, start: { w: holdings }, label: 'portfolio, started at the holdings' });
  const nearest = await solve({
    model: { ...model, nearestTo: { w: holdings } },
    label: 'portfolio, nearest the holdings',
  });

  const { exposures, mandate } = model.data;
  const row = ({ x }) => ({
    'exposures missed by': rounded(distance(times(exposures, x), mandate), 1),
    distance: rounded(distance(x, holdings), 4),
    'turnover, %': rounded(100 * turnover(x, holdings)),
  });
  return {
    rows: { plain: row(plain), 'started at the holdings': row(started), nearest: row(nearest) },
    picture: draw(holdings, { 'Plain solve': plain.x, 'Nearest the holdings': nearest.x }),
  };
});
