import { intendedName } from '../formats/spelling.js';

/** What other solvers and libraries call the same thing, without case or punctuation. */
const ALSO_CALLED: Record<string, string[]> = {
  'least-squares': ['ls', 'lsq', 'lstsq', 'ols', 'sumsquares', 'squaredloss'],
  norm: ['l2', 'l2norm', 'norm2', 'pnorm'],
  l1: ['l1norm', 'norm1', 'abs', 'absolute'],
  'total-variation': ['tv'],
  'kl-divergence': ['kl', 'kldiv'],
  logistic: ['logit', 'logloss'],
  ball: ['l2ball'],
  box: ['bounds'],
  nonnegative: ['nonneg'],
  psd: ['sdp', 'semidefinite'],
  'second-order-cone': ['soc', 'lorentz'],
  'exponential-cone': ['expcone'],
  monotone: ['isotonic'],
  lower: ['lb', 'min', 'lowerbound'],
  upper: ['ub', 'max', 'upperbound'],
  start: ['x0', 'initial'],
  tolerance: ['tol'],
  maxIterations: ['maxiter', 'maxiters', 'maxit'],
  timeLimitSeconds: ['timelimit', 'timeout'],
  constraints: ['subjectto'],
  subjectTo: ['constraints'],
};

/** Offers the known name that means the same, or else lists them all. */
export function hint(name: string, known: string[]): string {
  const folded = name.slice(0, 100).toLowerCase().replace(/[-_ ]/g, '');
  const meant =
    known.find((other) => Object.hasOwn(ALSO_CALLED, other) && ALSO_CALLED[other].includes(folded)) ??
    intendedName(name, known);
  return meant ? `did you mean "${meant}"?` : `the choices are ${known.join(', ')}`;
}
