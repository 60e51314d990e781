import type { TraceEntry } from '../../src/methods/types.js';
import { newId } from '../ids.js';
import type { ResultSummary } from '../result-json.js';
import { blobIdsOf, type Blobs, type Stored, storedFrom } from './blobs.js';
import type { Database } from './database.js';
import { CLAIM, FINISH, HAND_BACK, RELEASE, REPORT } from './lua/attempts.js';
import type { Script } from './lua/prelude.js';
import type { Packed } from './pack.js';
import type { Quotas } from './quotas.js';
import { type About, jsonFrom, type SolveFailure } from './records.js';

/** A worker's hold on a running solve. The token fences off every earlier holder. */
export interface Claim {
  id: string;
  tenant: string;
  token: string;
  attempt: number;
  requestId: string;
  about: About;
  problem: Stored;
  checkpoint: Stored | null;
  /** The last iteration that the stored trace holds, or -1. */
  tracedTo: number;
  /** It was cancelled while interrupted, and runs only to report the point of its checkpoint. */
  isCancelled: boolean;
}

export interface Progress {
  /** New entries for the trace. */
  entries: TraceEntry[];
  latest?: TraceEntry;
  checkpoint?: { iteration: number; data: Packed };
}

export type Conclusion =
  | { status: 'completed' | 'cancelled'; result?: { summary: ResultSummary; vectors: Packed } }
  | { status: 'failed'; error: SolveFailure };

/** Something that interrupts a solve, and fails it the `limit`th time. */
export interface Setback {
  cause: 'crashed' | 'worker-lost';
  limit: number;
  error: string;
}

/** `lost`: the solve has been deleted, or has passed to another attempt. */
export type Standing = 'ok' | 'cancel' | 'lost';

export function setback(cause: Setback['cause'], limit: number, message: string): Setback {
  const failure: SolveFailure = { code: cause, message };
  return { cause, limit, error: JSON.stringify(failure) };
}

type StoredFields = [Buffer, Buffer, Buffer, Buffer, Buffer | null, Buffer];
type ClaimReply = [Buffer, Buffer, number, number, 0 | 1, ...StoredFields];

function claimFrom(reply: ClaimReply, token: string): Claim {
  const [id, tenant, attempt, tracedTo, cancel, ...stored] = reply;
  const [requestId, about, problem, problemBlobs, ...checkpoint] = stored;
  return {
    id: String(id),
    tenant: String(tenant),
    token,
    attempt,
    tracedTo,
    isCancelled: cancel === 1,
    requestId: String(requestId),
    about: jsonFrom(about),
    problem: { head: problem, blobIds: String(problemBlobs) },
    checkpoint: storedFrom(...checkpoint),
  };
}

export class Attempts {
  constructor(
    private readonly db: Database,
    private readonly blobs: Blobs,
    private readonly quotas: Quotas,
    readonly leaseMs: number,
  ) {}

  /**
   * Up to `most` solves, in the order in which they should run. If there are none, a solve that is queued
   * within `lingerMs` wakes this turn with a notice, so it must claim again before it ends.
   */
  async claim(turn: string, most: number, lingerMs: number): Promise<Claim[]> {
    const token = newId();
    const replies = await this.db.runBinary<ClaimReply[]>(CLAIM, {
      token,
      turn,
      most,
      lingerMs,
      leaseMs: this.leaseMs,
    });
    return replies.map((reply) => claimFrom(reply, token));
  }

  /** Undoes the claim of a solve that was never started. */
  release(claim: Claim): Promise<Standing> {
    return this.write(RELEASE, claim, { entries: [] }, {});
  }

  /** Stores progress and renews the lease. */
  report(claim: Claim, progress: Progress): Promise<Standing> {
    const { checkpoint } = progress;
    const input = { leaseMs: this.leaseMs, checkpointIteration: checkpoint?.iteration };
    return this.write(REPORT, claim, progress, input, checkpoint?.data);
  }

  finish(claim: Claim, progress: Progress, conclusion: Conclusion): Promise<Standing> {
    const { status } = conclusion;
    if (status === 'failed')
      return this.write(FINISH, claim, progress, { status, error: JSON.stringify(conclusion.error) });
    const { summary, vectors } = conclusion.result ?? {};
    const input = { status, outcome: summary?.outcome, seconds: summary?.seconds };
    return this.write(FINISH, claim, progress, input, vectors, JSON.stringify(summary));
  }

  /** Puts the solve back in the queue, to go on from its checkpoint. */
  handBack(claim: Claim, progress: Progress, setback?: Setback): Promise<Standing> {
    return this.write(HAND_BACK, claim, progress, { setback });
  }

  private write(script: Script, claim: Claim, progress: Progress, more: object, data?: Packed, text = '') {
    const input = {
      id: claim.id,
      token: claim.token,
      retentionMs: this.quotas.retentionMs,
      progress: JSON.stringify(progress.latest),
      tracedTo: progress.entries.at(-1)?.iteration,
      blobs: blobIdsOf(data),
      ...more,
    };
    const values = [JSON.stringify(progress.entries), data?.head ?? '', text];
    const upload = { tenant: claim.tenant, blobs: data?.blobs ?? new Map(), evenIfFull: true };
    return this.blobs.save(upload, async () => {
      const standing = await this.db.run<Standing | 'blob-missing'>(script, input, values);
      return standing === 'blob-missing' ? null : standing;
    });
  }
}
