import type { TraceEntry } from '../../src/methods/types.js';
import type { Move } from '../queue/priorities.js';
import type { SolveQueue } from '../queue/queue.js';
import type { ResultSummary } from '../result-json.js';
import { blobIdsOf, type Blobs, type Stored, storedFrom } from './blobs.js';
import type { Database } from './database.js';
import { CLAIM, FINISH, INTERRUPT, REPORT } from './lua/attempts.js';
import type { Packed } from './pack.js';
import { type About, jsonFrom, type SolveFailure } from './records.js';

/** A worker's hold on a running solve. The token fences off every earlier holder. */
export interface Hold {
  id: string;
  tenant: string;
  token: string;
}

export interface Claim extends Hold {
  batch: string | null;
  attempt: number;
  requestId: string;
  about: About;
  problem: Stored;
  checkpoint: Stored | null;
  /** The last iteration that the stored trace holds, or -1. */
  tracedTo: number;
  /** It was cancelled while interrupted, and runs only to report the point of its checkpoint. */
  isCancelled: boolean;
  /** The solve still counted as running on another worker. */
  tookOver: boolean;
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

/** `lost`: the solve has been deleted, or has passed to another attempt. */
export type Standing = 'ok' | 'cancel' | 'lost';

export const failure = (code: SolveFailure['code'], message: string) => JSON.stringify({ code, message });

type StoredFields = [Buffer | null, Buffer, Buffer, Buffer, Buffer, Buffer | null, Buffer];
type ClaimReply = [number, number, 0 | 1, 0 | 1, ...StoredFields];

function claimFrom([attempt, tracedTo, cancel, tookOver, ...stored]: ClaimReply, hold: Hold): Claim {
  const [batch, requestId, about, problem, problemBlobs, ...checkpoint] = stored;
  return {
    ...hold,
    batch: batch && String(batch),
    attempt,
    tracedTo,
    isCancelled: cancel === 1,
    tookOver: tookOver === 1,
    requestId: String(requestId),
    about: jsonFrom(about),
    problem: { head: problem, blobIds: String(problemBlobs) },
    checkpoint: storedFrom(...checkpoint),
  };
}

const scopeOf = ({ id, tenant, batch, token }: Claim) => ({ id, tenant, batch, token });

export class Attempts {
  constructor(
    private readonly db: Database,
    private readonly blobs: Blobs,
    private readonly queue: SolveQueue,
  ) {}

  /** Null if the solve has ended or been deleted. It may be repeated with the same token. */
  async claim(hold: Hold): Promise<Claim | null> {
    const [reply, moves] = await this.db.run<[ClaimReply | null, Move[]]>(CLAIM, hold, { isBinary: true });
    void this.queue.move(hold.tenant, moves);
    return reply && claimFrom(reply, hold);
  }

  report(claim: Claim, progress: Progress): Promise<Standing> {
    const { iteration: checkpointIteration, data } = progress.checkpoint ?? {};
    return this.write(claim, progress, data, (input, values) =>
      this.db.run(REPORT, { ...input, checkpointIteration }, { values }),
    );
  }

  finish(claim: Claim, progress: Progress, conclusion: Conclusion): Promise<Standing> {
    const { status } = conclusion;
    const { summary, vectors } = (status !== 'failed' && conclusion.result) || {};
    const error = status === 'failed' ? JSON.stringify(conclusion.error) : undefined;
    const ending = { status, error, outcome: summary?.outcome, seconds: summary?.seconds };
    return this.write(claim, progress, vectors, (input, values) =>
      this.queue.run(
        FINISH,
        { ...input, ...ending },
        { values: [...values, JSON.stringify(summary ?? null)] },
      ),
    );
  }

  /** Makes the solve wait again, to go on from its checkpoint; with an `error`, fails it. */
  interrupt(claim: Claim, cause: 'crashed' | 'shutdown', error?: string): Promise<Standing> {
    return this.queue.run(INTERRUPT, { ...scopeOf(claim), cause, error });
  }

  private write(
    claim: Claim,
    { entries, latest }: Progress,
    data: Packed | undefined,
    run: (
      input: ReturnType<typeof scopeOf>,
      values: (string | Uint8Array)[],
    ) => Promise<Standing | 'blob-missing'>,
  ): Promise<Standing> {
    const traced = { progress: JSON.stringify(latest), tracedTo: entries.at(-1)?.iteration };
    const input = { ...scopeOf(claim), ...traced, blobs: blobIdsOf(data) };
    const upload = { tenant: claim.tenant, blobs: data?.blobs ?? new Map(), isAccepted: true };
    return this.blobs.save(upload, async () => {
      const standing = await run(input, [JSON.stringify(entries), data?.head ?? '']);
      return standing === 'blob-missing' ? null : standing;
    });
  }
}
