// The WebAssembly kernels, in AssemblyScript. ../kernels/types.ts states what each computes.
// Arrays are addresses, 0 standing for null. There are no globals or static data, so threads can share memory.
export { chaseBulges } from './bulges';
export { choleskySolve, factorTriangle, solvePanelRows } from './cholesky';
export { findSupport } from './dense';
export { multiplyRows, pack } from './gemm';
export { factorPanels } from './ldl';
export { evaluateLoss, evaluateSoftmax } from './loss';
export { addLossGradient, addTransposed, times } from './products';
export {
  chooseSides,
  firstOutside,
  holdSlopes,
  keepFlagged,
  stepWithin,
  poolViolators,
  shrinkToKinks,
  sumFalls,
  sumKinks,
  sweepCoordinates,
} from './separable';
export { solveFactored } from './substitute';
export { addTraces } from './traces';
export { vector } from './vector';
export { findRoots, fitWeights, formVectors } from './secular';
export { multiplySmall, multiplySparse, substituteRows, symmetrise } from './small';
export { beginReduction, endReduction, passRows, reduceRows } from './tridiagonal';
