export {
  type CallOptions,
  type ClientOptions,
  Nearpoint,
  type SubmitOptions,
  type WaitOptions,
} from './client.js';
export { ApiError, ConnectionError, NearpointError, SolveError } from './errors.js';
export type * from './types.js';
