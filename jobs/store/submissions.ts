import { createHash } from 'node:crypto';
import { Refusal } from '../refusal.js';
import type { BlobMap, Blobs, Stored } from './blobs.js';
import type { Database } from './database.js';
import { SUBMIT } from './lua/solves.js';
import { type QuotaName, quotaRefusal, type Quotas } from './quotas.js';
import { type About, type Priority, type Solve, solveFrom } from './records.js';

export interface NewSolve {
  id: string;
  about: About;
  priority: Priority;
  problem: Stored;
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

/** Users' text is hashed before it becomes part of a key. */
export const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 32);

function repeatedId(record: string, { fingerprint }: Idempotency): string {
  const [earlierFingerprint, id] = record.split(' ');
  if (earlierFingerprint === fingerprint) return id;
  throw new Refusal('conflict', 'This Idempotency-Key was used before with another body. Use a new key.');
}

export class Submissions {
  constructor(
    private readonly db: Database,
    private readonly blobs: Blobs,
    private readonly quotas: Quotas,
  ) {}

  /** The id of what was made under the sender's key, if anything. */
  async findEarlier({ tenant, idempotency }: Sender): Promise<string | null> {
    if (!idempotency) return null;
    const key = this.db.tenantKey(tenant, 'idempotency');
    const record = await this.db.send((redis) => redis.hget(key, digest(idempotency.key)));
    return record && repeatedId(record, idempotency);
  }

  submit(sender: Sender, submission: Submission): Promise<Receipt> {
    return this.blobs.save({ tenant: sender.tenant, blobs: submission.blobs }, () =>
      this.commit(sender, submission),
    );
  }

  private async commit(sender: Sender, { solves, batch }: Submission): Promise<Receipt | null> {
    const { tenant, requestId, idempotency } = sender;
    const members = solves.map(({ id, about, priority, problem }) => ({
      id,
      priority,
      about: JSON.stringify(about),
      labelKey: about.label === null ? undefined : digest(about.label),
      blobs: problem.blobIds,
    }));
    const input = {
      ...this.quotas,
      tenant,
      requestId,
      solves: members,
      batch: batch && { id: batch.id, about: JSON.stringify({ label: batch.label }) },
      idempotency: idempotency && {
        key: digest(idempotency.key),
        record: `${idempotency.fingerprint} ${(batch ?? solves[0]).id}`,
      },
    };
    const heads = solves.map(({ problem }) => problem.head);
    const reply = await this.db.run<Reply>(SUBMIT, input, heads);
    if (reply[0] === 'blob-missing') return null;
    if (reply[0] === 'repeat') return { repeatOf: repeatedId(reply[1], idempotency!) };
    if (reply[0] !== 'stored') throw quotaRefusal(reply[0], this.quotas);
    const common = { status: 'queued', createdAt: reply[1], batch: batch?.id };
    return { solves: members.map((member) => solveFrom(member.id, { ...member, ...common })) };
  }
}
