// Arrays in kernel memory. They live until the innermost `withWorkspace` around their allocation returns,
// so copy what must outlive it with `lastingCopy`. Outside any workspace these functions give ordinary arrays.
import { kernels } from './kernels/index.js';
import { SPLIT_WORK, type KernelArray } from './kernels/types.js';
import type { Vec } from './types.js';

/** A buffer of this size holds a whole huge page wherever it begins. */
const HUGE_BYTES = 4 * 2 ** 20;

const { memory } = kernels;
let depth = 0;
let mayUseSpareCore: (() => boolean) | null = null;
let secondThreadAllowed = false;

/** Runs synchronous `work`, then releases all that it allocated. */
export function withWorkspace<T>(work: () => T): T {
  const mark = memory.mark();
  depth++;
  try {
    return work();
  } finally {
    memory.release(mark);
    if (--depth === 0) memory.trim();
  }
}

function reserve(length: number, bytesEach: number): number {
  if (!Number.isInteger(length) || length < 0) throw new RangeError(`Invalid array length: ${length}`);
  return memory.reserve(length * bytesEach);
}

export function vector(n: number): Vec {
  if (depth === 0) return new Float64Array(n);
  const offset = reserve(n, 8);
  return new Float64Array(memory.buffer, offset, n);
}

export function indexVector(n: number): Int32Array {
  if (depth === 0) return new Int32Array(n);
  const offset = reserve(n, 4);
  return new Int32Array(memory.buffer, offset, n);
}

export function filled(n: number, value: number): Vec {
  return vector(n).fill(value);
}

export function copyOf(values: ArrayLike<number>): Vec {
  const copy = vector(values.length);
  copy.set(values);
  return copy;
}

/** An ordinary array, which outlives every workspace. */
export function lastingVector(n: number): Vec {
  const values = new Float64Array(n);
  if (values.byteLength >= HUGE_BYTES) memory.advise?.(values.buffer);
  return values;
}

export function lastingCopy(values: Vec): Vec {
  const copy = lastingVector(values.length);
  copy.set(values);
  return copy;
}

/** A lasting copy for a result, where −0 would only puzzle. */
export function withoutNegativeZeros(values: Vec): Vec {
  const copy = lastingVector(values.length);
  for (let i = 0; i < copy.length; i++) copy[i] = values[i] + 0;
  return copy;
}

/** The array itself if the kernels can work on it where it is, else a copy that they can. */
export function resident<T extends KernelArray>(array: T): T {
  if (depth === 0 || memory.reaches(array)) return array;
  const copy = array instanceof Int32Array ? indexVector(array.length) : vector(array.length);
  copy.set(array);
  return copy as T;
}

/** Moves an array that many kernel calls update into kernel memory once, rather than for each call. */
export function inKernelMemory<T>(array: Vec, update: (array: Vec) => T): T {
  return withWorkspace(() => {
    const moved = resident(array);
    const result = update(moved);
    if (moved !== array) array.set(moved);
    return result;
  });
}

/** Lets large operations inside `work` use a second thread. `mayUse` is asked before each, so keep it cheap. */
export function withSpareCore<T>(mayUse: (() => boolean) | null | undefined, work: () => T): T {
  const outer = mayUseSpareCore;
  mayUseSpareCore = mayUse ?? null;
  try {
    return work();
  } finally {
    mayUseSpareCore = outer;
    allowSecondThread(false);
  }
}

/** Called before a kernel that takes about `work` multiplications. */
export function offerSpareCore(work: number): void {
  if (work >= SPLIT_WORK) allowSecondThread(mayUseSpareCore?.() ?? false);
}

function allowSecondThread(allowed: boolean): void {
  if (allowed !== secondThreadAllowed) kernels.allowSecondThread((secondThreadAllowed = allowed));
}
