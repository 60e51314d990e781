// A solve's memory is that of its data, and what its engine takes for vectors and factorisations.
import type { Registry } from '../src/catalog/registry.js';
import { InvalidProblem } from '../src/problem/errors.js';
import { estimateMemory, workingBytes } from '../src/problem/memory.js';
import type { Problem } from '../src/problem/types.js';
import { forecastOf } from '../src/solve.js';

const dataBytes = (problem: Problem, registry: Registry) =>
  estimateMemory(problem, registry) - workingBytes(problem);

/** What is left of `maxBytes` for an engine. */
export const engineRoom = (problem: Problem, registry: Registry, maxBytes: number) =>
  Math.max(0, maxBytes - dataBytes(problem, registry));

/** The plan within `maxBytes`, and all the memory that it takes. Throws `InvalidProblem` if none fits. */
export function planWithin(problem: Problem, registry: Registry, maxBytes: number) {
  const room = engineRoom(problem, registry, maxBytes);
  const { plan, bytes } = forecastOf(problem, registry, room);
  const estimatedBytes = Math.ceil(dataBytes(problem, registry) + Math.max(bytes, workingBytes(problem)));
  if (bytes <= room) return { plan, estimatedBytes };
  const message = `needs about ${estimatedBytes} bytes with its engine, above the limit maxMemoryBytes of ${maxBytes}`;
  throw new InvalidProblem([{ pointer: '', message }]);
}
