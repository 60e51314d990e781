import { OPERATIONS, times } from '../operators.js';
import { ARRAY_FUNCTIONS } from './arrays.js';
import { type FormulaFunction, nameOf } from './definition.js';
import { EXPONENTIAL_FUNCTIONS } from './exponentials.js';
import { JOIN_FUNCTIONS } from './joins.js';
import { MATRIX_FUNCTIONS } from './matrices.js';
import { NORM_FUNCTIONS } from './norms.js';
import { PIECEWISE_FUNCTIONS } from './piecewise.js';
import { POWER_FUNCTIONS } from './powers.js';
import { QUADRATIC_FUNCTIONS } from './quadratics.js';

const multiply: FormulaFunction = {
  signature: 'multiply(x, y)',
  description: 'The product of each pair of entries; the same as x * y.',
  curvature: 'affine',
  example: 'multiply(S, X)',
  apply: (call) => times(call.scope, call.array('x'), call.array('y')),
};

const dot: FormulaFunction = {
  signature: 'dot(x, y)',
  description: 'The same as x @ y.',
  curvature: 'affine',
  example: 'dot(S, x)',
  apply: (call) => OPERATIONS['@'](call.scope, call.array('x'), call.array('y')),
};

const tables = [
  [multiply, dot],
  ARRAY_FUNCTIONS,
  JOIN_FUNCTIONS,
  PIECEWISE_FUNCTIONS,
  NORM_FUNCTIONS,
  POWER_FUNCTIONS,
  QUADRATIC_FUNCTIONS,
  EXPONENTIAL_FUNCTIONS,
  MATRIX_FUNCTIONS,
];

export const BUILT_IN_FUNCTIONS: ReadonlyMap<string, FormulaFunction> = new Map(
  tables.flat().map((definition) => [nameOf(definition), definition]),
);
