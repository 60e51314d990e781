// A short formula can stand for a vast matrix, so every array is counted before it is made.
import { overLimit, type ProblemLimits } from '../../problem/limits.js';
import { refuse } from '../errors.js';

let account: { limits: ProblemLimits; spent: number } | null = null;

export function withBudget<T>(limits: ProblemLimits, work: () => T): T {
  const outer = account;
  account = { limits, spent: 0 };
  try {
    return work();
  } finally {
    account = outer;
  }
}

/** Counts numbers written, or work that takes as long. Returns the count. */
export function spend(count: number): number {
  if (!account || (account.spent += count) <= account.limits.maxExpandedSize) return count;
  const total = Math.ceil(account.spent);
  account.spent -= count;
  return refuse(
    `this expands the model to ${total} numbers, ${overLimit(account.limits, 'maxExpandedSize')}`,
  );
}

/** For a dense product or factorisation, whose multiplications the kernels do far faster than a copy. */
export function spendOnKernel(multiplications: number): void {
  spend(multiplications / 100);
}

export function numbers(length: number, entry?: (i: number) => number): Float64Array {
  const values = new Float64Array(spend(length));
  if (entry) for (let i = 0; i < length; i++) values[i] = entry(i);
  return values;
}

export function positions(length: number, entry: (i: number) => number = (i) => i): Int32Array {
  const values = new Int32Array(spend(length));
  for (let i = 0; i < length; i++) values[i] = entry(i);
  return values;
}
