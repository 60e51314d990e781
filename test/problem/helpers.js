import { InvalidProblem } from '../../src/problem/errors.js';
import { parseProblem } from '../../src/problem/parse.js';

export const base64 = (values) => Buffer.from(Float64Array.from(values).buffer).toString('base64');

export const fitOf = (fields) => ({ objective: [{ type: 'least-squares', ...fields }] });

/** Empty for a valid request. Any error but `InvalidProblem` is thrown on. */
export function errorsOf(json, options) {
  try {
    parseProblem(json, options);
    return [];
  } catch (error) {
    if (error instanceof InvalidProblem) return error.errors;
    throw error;
  }
}

export function denseEntries({ format, rows, cols, indptr, indices, values }) {
  if (format === 'dense') return [...values];
  const entries = new Array(rows * cols).fill(0);
  for (let i = 0; i < rows; i++) {
    for (let k = indptr[i]; k < indptr[i + 1]; k++) entries[i * cols + indices[k]] = values[k];
  }
  return entries;
}
