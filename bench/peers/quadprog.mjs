import quadprog from 'quadprog';
import { forEachInRow } from '../../examples/common/arrays.mjs';
import { serve } from './serve.mjs';

/** It stores everything densely, the bounds too. */
const LARGEST = 1000;

/** Its arrays count from 1. */
const zeros = (length) => Array.from({ length: length + 1 }, () => 0);

/** Conditions sign·(a·x) >= sign·limit, equalities first. `visit` lists the entries of a. */
function conditionsOf({ n, lower, upper, C, rowLower, rowUpper }) {
  const [equalities, inequalities] = [[], []];
  function add(low, high, visit) {
    if (low > -Infinity) (low === high ? equalities : inequalities).push({ sign: 1, limit: low, visit });
    if (low < high && high < Infinity) inequalities.push({ sign: -1, limit: high, visit });
  }
  for (let i = 0; i < (C?.rows ?? 0); i++) add(rowLower[i], rowUpper[i], (put) => forEachInRow(C, i, put));
  for (let j = 0; j < n; j++) add(lower[j], upper[j], (put) => put(j, 1));
  return { conditions: [...equalities, ...inequalities], equalities: equalities.length };
}

function build(program) {
  const { n, Q, c } = program;
  const { conditions, equalities } = conditionsOf(program);
  const hessian = zeros(n).map(() => zeros(n));
  for (let i = 0; i < n; i++) forEachInRow(Q, i, (j, value) => (hessian[i + 1][j + 1] = value));
  const normals = zeros(n).map(() => zeros(conditions.length));
  conditions.forEach(({ sign, visit }, k) => visit((j, value) => (normals[j + 1][k + 1] = sign * value)));
  const limits = [0, ...conditions.map(({ sign, limit }) => sign * limit)];
  const pull = [0, ...c.map((value) => -value)];
  return () => quadprog.solveQP(hessian, pull, normals, limits, equalities).solution.slice(1);
}

await serve({ name: 'quadprog', accepts: ({ n }) => n <= LARGEST, build });
