// What a thread keeps from one solve for the next of a series. Each entry is a function of its key alone, so a
// result never depends on what was kept.
import { KEPT_BYTES } from './kernels/memory.js';

/** A solve asks about a few patterns, and a thread may take turns on a few series. */
const MOST_ENTRIES = 8;

let isInSeries = false;

/** Inside `work`, a `Recall` keeps and reuses its entries only if this holds. */
export function withRecall<T>(isOn: boolean, work: () => T): T {
  const outer = isInSeries;
  isInSeries = isOn;
  try {
    return work();
  } finally {
    isInSeries = outer;
  }
}

const bytesOf = (list: Int32Array) => Buffer.from(list.buffer, list.byteOffset, list.byteLength);

/** The values, which hold no workspace memory, are to be read only. */
export class Recall<T> {
  /** The latest first. */
  private entries: { key: Int32Array[]; value: T; bytes: number }[] = [];

  constructor(private readonly sizeOf: (value: T) => number) {}

  get(key: Int32Array[], make: () => T): T {
    if (!isInSeries) return make();
    const known = this.entries.find(
      (entry) =>
        entry.key.length === key.length &&
        key.every((list, k) => bytesOf(list).equals(bytesOf(entry.key[k]))),
    );
    const value = known ? known.value : make();
    const bytes = key.reduce((total, list) => total + list.byteLength, this.sizeOf(value));
    if (bytes > KEPT_BYTES) return value;
    const latest = known ?? { key: key.map((list) => list.slice()), value, bytes };
    let total = 0;
    this.entries = [latest, ...this.entries.filter((entry) => entry !== latest)].filter(
      (entry, k) => k < MOST_ENTRIES && (total += entry.bytes) <= KEPT_BYTES,
    );
    return value;
  }
}
