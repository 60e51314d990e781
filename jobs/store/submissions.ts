import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Move, priorityBehind } from '../queue/priorities.js';
import type { SolveQueue } from '../queue/queue.js';
import { Unanswered } from '../redis/connection.js';
import { Refusal } from '../refusal.js';
import { type BlobMap, type Blobs, idsIn, type Stored } from './blobs.js';
import type { Database } from './database.js';
import type { Handover } from './handover.js';
import { SUBMIT } from './lua/solves.js';
import { SMALL_BYTES } from './pack.js';
import { type QuotaName, quotaRefusal, type Quotas } from './quotas.js';
import { type About, type Priority, type Solve, solveFrom } from './records.js';
import type { Replicas } from './replicas.js';

export interface NewSolve {
  id: string;
  about: About;
  priority: Priority;
  problem: Stored;
  /** The most that the vectors of its result can take. */
  resultBytes: number;
}

/** One solve, or a batch, with the blobs of all its problems. */
export interface Submission {
  solves: NewSolve[];
  blobs: BlobMap;
  batch?: { id: string; label: string | null };
}

export interface Idempotency {
  key: string;
  /** A digest of the request. */
  fingerprint: string;
}

export interface Sender {
  tenant: string;
  requestId: string;
  idempotency?: Idempotency;
}

/** The solves as they were stored, or the id of what an earlier request with the same key made. */
export type Receipt = { solves: Solve[] } | { repeatOf: string };

type Reply = ['stored', number] | ['repeat', string] | ['blob-missing'] | [QuotaName];

const RECORD_BYTES = 1000;
/** For the rest of a result, and for the start of a trace. */
const ENDING_BYTES = SMALL_BYTES / 2 + SMALL_BYTES;
/** After this the sweep takes it that the process which stored a solve will not add its job. */
const QUEUE_WITHIN_MS = 5000;
const ASK_AGAIN_FOR_MS = 10_000;
const RETRY_MS = 250;

/** Users' text is hashed before it becomes part of a key. */
export const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 32);

export class Submissions {
  constructor(
    private readonly db: Database,
    private readonly parts: {
      blobs: Blobs;
      queue: SolveQueue;
      replicas: Replicas;
      handover: Handover | null;
    },
    private readonly quotas: Quotas,
  ) {}

  /** The id of what was made under the sender's key, if anything. */
  async findEarlier({ tenant, idempotency }: Sender, kind: 'solve' | 'batch'): Promise<string | null> {
    if (!idempotency) return null;
    const key = this.db.tenantKey(tenant, 'idempotency');
    const record = await this.db.send((redis) => redis.hget(key, digest(idempotency.key)));
    return record && this.repeatedId(record, idempotency, kind);
  }

  submit(sender: Sender, submission: Submission): Promise<Receipt> {
    const upload = { tenant: sender.tenant, blobs: submission.blobs };
    return this.parts.blobs.save(upload, () => this.commit(sender, submission));
  }

  private async commit(sender: Sender, submission: Submission): Promise<Receipt | null> {
    const { tenant, idempotency } = sender;
    const { solves, batch } = submission;
    const kind = batch ? 'batch' : 'solve';
    const [reply, moves] = await this.insist(this.prepare(sender, submission));
    if (reply[0] === 'blob-missing') return null;
    if (reply[0] === 'repeat') return { repeatOf: await this.repeatedId(reply[1], idempotency!, kind) };
    if (reply[0] !== 'stored') throw quotaRefusal(reply[0], this.quotas);

    const { queue, replicas, handover } = this.parts;
    if (!batch) handover?.offer(solves[0].id, solves[0].problem, submission.blobs);
    const moved = new Map(moves);
    const jobs = solves.map(({ id, priority }) => ({
      id,
      tenant,
      priority: moved.get(id) ?? priorityBehind(priority),
    }));
    for (const { id } of solves) moved.delete(id);
    // The solves are accepted: if their jobs cannot be added now, the sweep adds them.
    await Promise.all([
      queue.move(tenant, [...moved]),
      queue.add(jobs).catch(() => undefined),
      replicas.confirm(`${kind}:${(batch ?? solves[0]).id}`),
    ]);
    const common = { status: 'queued', createdAt: reply[1], batch: batch?.id };
    const asStored = ({ id, priority, about }: NewSolve) =>
      solveFrom(id, { ...common, priority, about: JSON.stringify(about) });
    return { solves: solves.map(asStored) };
  }

  /** Returns the sending of the script. */
  private prepare({ tenant, requestId, idempotency }: Sender, { solves, blobs, batch }: Submission) {
    const holders: Record<string, number> = {};
    for (const { problem } of solves) for (const id of idsIn(problem)) holders[id] = (holders[id] ?? 0) + 1;
    const labels = new Map<string, number>();
    const members = solves.map(({ id, about, priority, problem, resultBytes }) => {
      const labelKey = about.label === null ? undefined : digest(about.label);
      if (labelKey && !labels.has(labelKey)) labels.set(labelKey, labels.size + 1);
      return {
        id,
        priority,
        about: JSON.stringify(about),
        labelKey,
        label: labelKey && labels.get(labelKey),
        blobs: problem.blobIds,
        bytes: RECORD_BYTES + problem.head.length,
        reserved: ENDING_BYTES + resultBytes,
        reservedInRedis:
          ENDING_BYTES + Math.min(resultBytes, this.db.policy.hasObjects ? SMALL_BYTES : Infinity),
      };
    });
    const input = {
      ...this.quotas,
      tenant,
      requestId,
      solves: members,
      blobs: [...blobs.keys()].join(' '),
      holders,
      queueWithinMs: QUEUE_WITHIN_MS,
      batch: batch?.id,
      batchAbout: batch && JSON.stringify({ label: batch.label }),
      idempotency: idempotency && {
        key: digest(idempotency.key),
        record: `${idempotency.fingerprint} ${(batch ?? solves[0]).id}`,
      },
    };
    const labelKeys = [...labels.keys()].map((key) => `tenant:${tenant}:label:${key}`);
    const keys = [...solves.map(({ id }) => `solve:${id}`), ...labelKeys];
    const values = solves.map(({ problem }) => problem.head);
    return () => this.db.run<[Reply, Move[]]>(SUBMIT, input, { keys, values });
  }

  /** A submission whose reply was lost may have been stored. Sending it again tells, and stores it only once. */
  private async insist<T>(send: () => Promise<T>): Promise<T> {
    if (!this.db.isConnected) throw new Unanswered();
    const deadline = performance.now() + ASK_AGAIN_FOR_MS;
    for (let tries = 0; performance.now() < deadline; tries++) {
      try {
        return await send();
      } catch (error) {
        const isInDoubt = tries === 0 ? error instanceof Unanswered : error instanceof Refusal;
        if (!isInDoubt) throw error;
        await sleep(RETRY_MS);
      }
    }
    const advice = 'The request may have been stored; repeat it with the same Idempotency-Key.';
    throw new Refusal('unavailable', `Redis stopped answering. ${advice}`);
  }

  private async repeatedId(record: string, { fingerprint }: Idempotency, kind: string): Promise<string> {
    const [earlierFingerprint, id] = record.split(' ');
    if (earlierFingerprint !== fingerprint)
      throw new Refusal('conflict', 'This Idempotency-Key was used before with another body. Use a new key.');
    await this.parts.replicas.confirm(`${kind}:${id}`);
    return id;
  }
}
