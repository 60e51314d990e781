export {
  type BatchWaitOptions,
  type CallOptions,
  type ClientOptions,
  Nearpoint,
  type SubmitOptions,
  type WaitOptions,
} from './client.js';
export { ApiError, ConnectionError, NearpointError, SolveError } from './errors.js';
export { diagonals, sparse, sparseRows } from './sparse.js';
export type * from './types.js';
