import { seededRandom } from '../../examples/common/random.mjs';
import { denseProgram, minimumVariance, networkFlow } from './quadratic-programs.mjs';
import {
  gaussianFit,
  lasso,
  logisticFit,
  positiveFit,
  scaledFit,
  sparseFit,
  tomography,
} from './regressions.mjs';

/** The problems on which Nearpoint meets its peers. A size is its numbers, joined by ×. */
export const FAMILIES = [
  {
    name: 'nnls-gaussian',
    about: 'Nonnegative least squares, dense Gaussian matrix, 10% noise; rows × columns',
    sizes: ['1000×500', '2000×1000', '10000×2000'],
    generate: gaussianFit,
  },
  {
    name: 'nnls-positive',
    about: 'The same with entries uniform in (0, 1)',
    sizes: ['400×200', '1000×500', '4000×2000'],
    generate: positiveFit,
  },
  {
    name: 'nnls-scaled',
    about: 'The same with Gaussian columns scaled from 1 to 1,000',
    sizes: ['400×200', '1000×500', '2000×1000'],
    generate: scaledFit,
  },
  {
    name: 'sparse-lsq',
    about: 'Least squares in a box, 10 entries a row, 10% noise; rows × columns',
    sizes: ['4000×2000', '40000×20000', '200000×100000'],
    generate: sparseFit,
  },
  {
    name: 'logistic',
    about: 'Logistic regression in a box, neighbouring features correlated at 0.9; rows × columns',
    sizes: ['2000×50', '5000×200', '20000×500'],
    generate: logisticFit,
  },
  {
    name: 'portfolio',
    about: 'Minimum variance on the simplex, dense covariance from 11 factors; stocks',
    sizes: ['150', '500', '1500'],
    generate: minimumVariance,
  },
  {
    name: 'lasso',
    about: 'Lasso at 2% of the largest useful penalty, features correlated at 0.5; rows × columns',
    sizes: ['200×1000', '2000×1000', '1000×5000'],
    generate: lasso,
  },
  {
    name: 'tomography',
    about: 'Nonnegative least squares on a parallel-beam scan, 2% noise; pixels a side × angles',
    sizes: ['16×24', '32×48', '64×96'],
    generate: tomography,
  },
  {
    name: 'qp-dense',
    about: 'Dense quadratic program, x ≥ 0, n/10 equalities and n/2 inequalities; variables n',
    sizes: ['100', '300', '1000'],
    generate: denseProgram,
  },
  {
    name: 'qp-sparse',
    about: 'Flow with quadratic costs and shared capacities on an s × s grid, 2s² variables; s',
    sizes: ['15', '50', '120'],
    generate: networkFlow,
  },
];

/** The seed depends on the size alone, so a problem is the same in every selection. */
export function generate(family, size) {
  const numbers = size.split('×').map(Number);
  return family.generate(numbers, seededRandom(numbers.reduce((seed, number) => 31 * seed + number, 1)));
}

/** The families and sizes that the command line asks for. */
export function selected(families, { family, quick }) {
  return families
    .filter(({ name }) => !family || family.includes(name))
    .map((entry) => ({ ...entry, sizes: quick ? entry.sizes.slice(0, 1) : entry.sizes }));
}
