import { rounded, runExample } from '../common/service.mjs';
import { chart, COLOURS, svg, text } from '../common/svg.mjs';
import { HOURS, integralForm, MOST_HEAT, stateForm, TARGETS, temperatures } from './problem.mjs';

const RUNS = [
  { name: 'armijo', form: integralForm, method: 'armijo', colour: COLOURS.orange },
  { name: 'auto', form: integralForm, method: 'auto', colour: COLOURS.blue },
  { name: 'auto, with states', form: stateForm, method: 'auto', colour: COLOURS.green },
];
const MOST_POINTS = 200;

/** Values at the ends of equal cells, as [hour, value], thinned for drawing. */
const overTime = (values) =>
  values
    .map((value, i) => [((i + 1) * HOURS) / values.length, value])
    .filter((_, i) => (i + 1) % Math.ceil(values.length / MOST_POINTS) === 0);

function drawSolution(u) {
  const x = { from: 0, to: HOURS, ticks: [0, 5, 10, 15, 20], label: 'hours' };
  const panel = (left, title, to) =>
    chart({ left, top: 36, width: 230, height: 200, title, x, y: { from: 0, to, ticks: [0, to / 2, to] } });
  const heat = panel(35, 'Heating, degrees an hour', MOST_HEAT);
  const room = panel(315, 'Temperature and targets, degrees', 16);
  return [
    [heat.frame, heat.line(overTime(u), COLOURS.blue)],
    [room.frame, room.line(overTime(temperatures(u)), COLOURS.blue), room.dots(overTime(TARGETS), '#222')],
  ];
}

function drawCounts(meshes) {
  const powers = meshes.map(({ n }) => Math.log10(n));
  const most = Math.max(...meshes.flatMap(({ results }) => results.map(({ iterations }) => iterations)));
  const to = 20 * Math.ceil(most / 12);
  const format = (power) => (10 ** power).toLocaleString('en');
  const { frame, line, dots } = chart({
    ...{ left: 600, top: 36, width: 230, height: 200, title: 'Iterations' },
    x: { from: 1.8, to: powers.at(-1) + 0.2, ticks: powers, format, label: 'mesh points' },
    y: { from: 0, to, ticks: [0, to / 2, to] },
  });
  const series = RUNS.map(({ name, colour }, k) => {
    const points = meshes.map(({ results }, i) => [powers[i], results[k].iterations]);
    return [
      line(points, colour),
      dots(points, colour),
      text(606, 54 + 16 * k, name, { anchor: 'start', colour }),
    ];
  });
  return [frame, series];
}

const size = { meaning: 'the most mesh points; meshes are powers of ten', usual: 100_000, least: 100 };
await runExample(import.meta.url, size, async (solve, most) => {
  const meshes = [];
  for (let n = 100; n <= most; n *= 10) {
    const results = [];
    for (const { name, form, method } of RUNS) {
      results.push(
        await solve({ ...form(n), method: { name: method }, label: `control, ${name}, ${n} points` }),
      );
    }
    meshes.push({ n, results });
  }
  const row = ({ results }) => ({
    ...Object.fromEntries(RUNS.map(({ name }, k) => [name, results[k].iterations])),
    objective: rounded(results[1].objective, 6),
  });
  return {
    rows: Object.fromEntries(meshes.map((mesh) => [`${mesh.n} points`, row(mesh)])),
    picture: svg(860, 286, [drawSolution(meshes.at(-1).results[1].x), drawCounts(meshes)]),
  };
});
