import { Refusal } from '../refusal.js';
import { idsIn } from '../store/blobs.js';
import { blobSize } from '../store/pack.js';
import { quotaRefusal } from '../store/quotas.js';
import type { NewSolve } from '../store/submissions.js';

const MB = 2 ** 20;
/** Decoded, "0," takes four times its bytes, and a sparse entry six. */
const GROWTH = 8;
const FREE_WORK_BYTES = 64 * MB;
const FREE_MEMORY_BYTES = 256 * MB;

/**
 * Holds a batch's cost to what was sent. A few bytes of an override can stand for a large array, so the
 * members are counted as they are read, and the batch is refused at the first that is too many.
 */
export class Allowance {
  private readonly seen = new Set<string>();
  /** Of all members in full, and with what they share counted once. */
  private workBytes = 0;
  private memoryBytes = 0;
  private resultBytes = 0;

  constructor(
    private readonly members: number,
    private readonly maxTenantBytes: number,
  ) {}

  /** `sentBytes` covers the body, and the datasets and solves that it has referred to so far. */
  count({ problem, resultBytes }: NewSolve, sentBytes: number): void {
    this.workBytes += problem.head.length;
    this.memoryBytes += problem.head.length;
    for (const id of idsIn(problem)) {
      this.workBytes += blobSize(id);
      if (!this.seen.has(id)) this.memoryBytes += blobSize(id);
      this.seen.add(id);
    }
    if (this.memoryBytes > this.maxTenantBytes) {
      const limit = `${this.maxTenantBytes / MB} MB (NEARPOINT_MAX_TENANT_MB)`;
      throw new Refusal('too-large', `The batch's data is larger than ${limit}.`);
    }
    this.resultBytes += resultBytes;
    if (this.resultBytes > this.maxTenantBytes)
      throw quotaRefusal('tenant-bytes', { maxTenantBytes: this.maxTenantBytes });
    if (
      this.workBytes > FREE_WORK_BYTES + GROWTH * sentBytes * this.members ||
      this.memoryBytes > FREE_MEMORY_BYTES + GROWTH * sentBytes
    )
      throw new Refusal(
        'too-large',
        `The batch's problems come to over ${Math.floor(this.workBytes / MB)} MB of arrays, from ` +
          `${sentBytes} bytes sent. Send it as several smaller batches.`,
      );
  }
}
