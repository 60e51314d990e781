import { distance, dot, norm } from '../../examples/common/arrays.mjs';
import { ACCURACY } from '../check.mjs';
import { atMost, duration, figure, table, timeOf } from '../markdown.mjs';
import { runNearpoint } from '../nearpoint.mjs';
import { generate, selected } from '../problems/families.mjs';
import { NEAREST_FAMILIES } from '../problems/many-minimisers.mjs';
import { bestRun, geometricMean } from '../timing.mjs';

const CAP_SECONDS = 2;
const RIDGE = 1e-4;

const METHOD = `Each problem is built from the optimality conditions of its nearest minimiser x\\*, so that point is known.
Error is ‖x − x\\*‖ / ‖x\\* − a‖ for the anchor a, and a solve with \`nearestTo\` fails if its error is above 1e-6.
The two alternatives run once each, for at most ${CAP_SECONDS} s. A2 is the method \`armijo-nearest\`.
Ridge is \`auto\` with ½ε‖x − a‖² added, where ε is ${RIDGE.toExponential()} of the mean squared norm of a column
(of ‖c‖/‖a‖ for a linear objective).`;

function withRidge(request, anchor) {
  const { A, c } = request.objective[0];
  const scale = A ? dot(A.values, A.values) / A.cols : norm(c) / norm(anchor);
  const ridge = { type: 'least-squares', b: anchor, weight: RIDGE * scale };
  return { ...request, objective: [...request.objective, ridge] };
}

async function measure(family, size, { ours }) {
  const { request, anchor, nearest } = generate(family, size);
  const errorOf = (x) => (x ? distance(x, nearest) / distance(nearest, anchor) : NaN);
  const shownError = ({ x }) => errorOf(x).toExponential(0);
  const judge = (x) => (errorOf(x) <= ACCURACY ? null : 'not the nearest');
  function alternative(variant) {
    const run = runNearpoint({ ...variant, stop: { timeLimitSeconds: CAP_SECONDS } });
    return `${shownError(run)} in ${duration(run.seconds)}`;
  }

  const anchored = { ...request, nearestTo: anchor };
  const plain = await bestRun(() => runNearpoint(request));
  const near = await bestRun(() => runNearpoint(anchored, { judge }));
  const ratio = plain.fault || near.fault ? Infinity : near.seconds / plain.seconds;
  const row = {
    Family: family.name,
    Size: size,
    Without: timeOf(plain),
    'With `nearestTo`': timeOf(near),
    Ratio: figure(ratio),
    Error: shownError(near),
    ...(ours
      ? {
          Iterations: `${plain.iterations} and ${near.iterations}`,
          Gradients: `${plain.evaluations.gradient} and ${near.evaluations.gradient}`,
        }
      : {
          'Error of A2': alternative({ ...anchored, method: { name: 'armijo-nearest' } }),
          'Error of ridge': alternative(withRidge(request, anchor)),
        }),
  };
  console.error(Object.values(row).join('  '));
  return { row, ratio };
}

export const families = NEAREST_FAMILIES;

export default async function nearestSection(options) {
  const families = selected(NEAREST_FAMILIES, options);
  if (families.length === 0) return null;
  const results = [];
  for (const family of families) {
    for (const size of family.sizes) results.push(await measure(family, size, options));
  }
  const mean = geometricMean(results.map(({ ratio }) => ratio));
  return [
    '## The nearest minimiser',
    table([atMost('Time with `nearestTo` over time without, geometric mean', 5, mean)]),
    table(families.map(({ name, about }) => ({ Family: name, Problem: about }))),
    table(results.map(({ row }) => row)),
    METHOD,
  ];
}
