import { type BlobMap, type Stored, storedSize } from './blobs.js';

/** Below this, reading a problem back costs little. */
const SMALLEST_BYTES = 2 ** 20;
const MOST_BYTES = 64 * 2 ** 20;
const KEEP_MS = 1000;

/** Holds a stored problem's blobs for a moment, so that a worker in this process need not read them back. */
export class Handover {
  private readonly held = new Map<string, { blobs: BlobMap; size: number; timer: NodeJS.Timeout }>();
  private heldBytes = 0;

  /** The caller gives up `blobs`. */
  offer(id: string, problem: Stored, blobs: BlobMap): void {
    const size = storedSize(problem);
    if (size < SMALLEST_BYTES || this.heldBytes + size > MOST_BYTES) return;
    this.held.set(id, { blobs, size, timer: setTimeout(() => this.take(id), KEEP_MS).unref() });
    this.heldBytes += size;
  }

  /** Gives them once, since they then move to a thread. */
  take(id: string): BlobMap | undefined {
    const found = this.held.get(id);
    if (!found) return undefined;
    clearTimeout(found.timer);
    this.held.delete(id);
    this.heldBytes -= found.size;
    return found.blobs;
  }
}
