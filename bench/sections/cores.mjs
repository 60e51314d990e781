import { ACCURACY } from '../check.mjs';
import { atLeast, figure, table, timeOf } from '../markdown.mjs';
import { runNearpoint } from '../nearpoint.mjs';
import { FAMILIES, generate } from '../problems/families.mjs';
import { ALL_FAMILIES } from '../specialists/families.mjs';
import { geometricMean } from '../timing.mjs';

const LARGE = {
  'nnls-positive': '10000×2000',
  'sparse-lsq': '400000×200000',
  logistic: '20000×1000',
  tomography: '64×96',
  'qp-dense': '1500',
  softmax: '20000×300×10',
  correlation: '700',
  'max-cut': '600',
  lovasz: '400',
};
const ROUNDS = 3;

function measure(family, size) {
  const problem = generate(family, size);
  const request = problem.request ?? problem;
  const run = (hasSpare) => runNearpoint(request, { hooks: { mayUseSpareCore: () => hasSpare } });
  const rounds = Array.from({ length: ROUNDS }, () => [false, true].map(run));
  const best = (runs) => runs.find(({ fault }) => fault) ?? runs.sort((a, b) => a.seconds - b.seconds)[0];
  const [alone, helped] = [0, 1].map((k) => best(rounds.map((round) => round[k])));
  const agree = Math.abs(alone.objective - helped.objective) <= ACCURACY * Math.abs(alone.objective);
  const speedUp = alone.fault || helped.fault || !agree ? NaN : alone.seconds / helped.seconds;
  const times = { 'One core': timeOf(alone), 'Two cores': timeOf(helped) };
  return { speedUp, row: { Family: family.name, Size: size, ...times, 'Speed-up': figure(speedUp) } };
}

export default function coresSection({ quick }) {
  const results = [...FAMILIES, ...ALL_FAMILIES]
    .filter(({ name }) => name in LARGE)
    .map((family) => measure(family, quick ? family.sizes[1] : LARGE[family.name]));
  const mean = geometricMean(results.map(({ speedUp }) => speedUp));
  return [
    '## A second core',
    table([atLeast('Speed-up of one large solve, geometric mean', 1.5, mean)]),
    table(results.map(({ row }) => row)),
    `The hook \`mayUseSpareCore\` answers no and yes in turn, and each time is the best of ${ROUNDS}.
The two objectives must agree to 1e-6.`,
  ];
}
