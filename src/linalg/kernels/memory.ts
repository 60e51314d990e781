/** A thread keeps up to this much between solves, so that small ones ask the system for nothing. */
export const KEPT_BYTES = 32 * 2 ** 20;

/** Whole cache lines, and never a multiple of 1 KiB, so that equal vectors do not compete for cache sets. */
export function paddedSize(bytes: number): number {
  const lines = Math.ceil(bytes / 64);
  return 64 * (lines % 16 === 0 ? lines + 1 : lines);
}

export function outOfMemory(bytes: number, reason: string, cause: unknown): RangeError {
  const megabytes = Math.ceil(bytes / 1e6);
  return new RangeError(`Out of memory: the solver needs ${megabytes} MB more, and ${reason}`, { cause });
}
