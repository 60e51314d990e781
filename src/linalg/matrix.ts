// A matrix lives as long as the workspace it was made in.
export {
  embed,
  identity,
  kroneckerIdentity,
  matrixFrom,
  neighbourDifferences,
  transpose,
} from './matrices/create.js';
export { product, selectColumns, selectRows } from './matrices/derive.js';
export { spectralNormBound } from './matrices/norm-bound.js';
