// Dense matrices as compact row-major arrays, for semidefinite blocks and spectral projections.
// Sizes come first, then inputs, then outputs. Arrays may be longer than needed; outputs share nothing with inputs
// unless a function says so. Arrays from ./workspace.ts spare the WebAssembly kernel a copy.
export {
  mirror,
  multiply,
  multiplySparse,
  multiplySymmetric,
  sumOuterProducts,
  symmetrise,
  transpose,
} from './square/products.js';
export {
  factorCholesky,
  gramOfLower,
  inverseFromCholesky,
  invertLower,
  solveLower,
  solveLowerTransposed,
} from './square/triangular.js';
export { eigen, eigenAbove, eigenvalues, smallestEigenvalue } from './square/eigen.js';
export { svd, svdAbove } from './square/svd.js';
export { countLines, MAX_TRACE_LINES, tracesInto, type SparseSymmetrics } from './square/traces.js';
