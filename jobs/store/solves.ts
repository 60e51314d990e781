import { isId } from '../ids.js';
import type { SolveQueue } from '../queue/queue.js';
import { notFound } from '../refusal.js';
import { type Stored, storedFrom } from './blobs.js';
import { type Database, inSteps } from './database.js';
import type { Script } from './lua/script.js';
import { CANCEL, FORGET } from './lua/solves.js';
import { type PageQuery, readPage } from './paging.js';
import { nameFields, type Page, type Solve, SOLVE_FIELDS, solveFrom } from './records.js';
import type { Status } from './records.js';
import { digest } from './submissions.js';

export interface FoundSolve {
  solve: Solve;
  vectors: Stored | null;
}

/** The solve that came with the notice of its end: a field a line, then the head of its vectors. */
export function solveFromNotice(id: string, enclosure: Buffer, withVectors: boolean): FoundSolve {
  let from = 0;
  const lines = SOLVE_FIELDS.map(() => {
    const line = enclosure.toString('utf8', from, (from = enclosure.indexOf(10, from)));
    from++;
    return line || null;
  });
  const vectors = withVectors ? { head: enclosure.subarray(from), blobIds: '' } : null;
  return { solve: solveFrom(id, nameFields(lines)), vectors };
}

/** Reads and changes a tenant's solves. Those of other tenants do not exist for it. */
export class Solves {
  constructor(
    private readonly db: Database,
    private readonly queue: SolveQueue,
  ) {}

  async find(tenant: string, id: string, withVectors = false): Promise<FoundSolve | null> {
    const values = await this.fields(id, [
      ...SOLVE_FIELDS,
      ...(withVectors ? ['vectors', 'vectorsBlobs'] : []),
    ]);
    if (values[0]?.toString() !== tenant) return null;
    const [head = null, blobIds] = values.slice(SOLVE_FIELDS.length);
    return { solve: solveFrom(id, nameFields(values)), vectors: storedFrom(head, blobIds) };
  }

  async get(tenant: string, id: string, withVectors = false): Promise<FoundSolve> {
    const found = await this.find(tenant, id, withVectors);
    if (!found) throw notFound('solve');
    return found;
  }

  async problem(tenant: string, id: string): Promise<Stored> {
    const [owner, head, blobIds] = await this.fields(id, ['tenant', 'problem', 'problemBlobs']);
    const stored = owner?.toString() === tenant && storedFrom(head, blobIds);
    if (!stored) throw notFound('solve');
    return stored;
  }

  async list(tenant: string, query: PageQuery & { status?: Status; label?: string }): Promise<Page<Solve>> {
    const filters = [query.label && `label:${digest(query.label)}`, query.status && `status:${query.status}`];
    const [index, alsoIn] = filters.flatMap((name) => (name ? this.db.tenantKey(tenant, name) : []));
    const { items, next } = await readPage(
      this.db,
      {
        kind: 'solve',
        index: index ?? this.db.tenantKey(tenant, 'solves'),
        alsoIn,
        fields: SOLVE_FIELDS,
        read: (id, values) => solveFrom(id, nameFields(values)),
      },
      query,
    );
    // A solve may have moved on since its index was read.
    return { items: items.filter(({ status }) => status === (query.status ?? status)), next };
  }

  async cancel(tenant: string, ids: string[]): Promise<void> {
    await this.change(CANCEL, tenant, ids);
  }

  /** Returns how many of them there were. */
  forget(tenant: string, ids: string[]): Promise<number> {
    return this.change(FORGET, tenant, ids);
  }

  /** Last first, so that those about to go do not come to the front of the queue one after another. */
  private async change(script: Script, tenant: string, ids: string[]): Promise<number> {
    let changed = 0;
    const changeOne = async (id: string) => {
      const solve = await this.db.locate(id);
      if (solve?.tenant === tenant && (await this.queue.run(script, { ...solve }))) changed++;
    };
    await inSteps(ids.toReversed(), (step) => Promise.all(step.map(changeOne)));
    return changed;
  }

  private async fields(id: string, names: string[]): Promise<(Buffer | null)[]> {
    if (!isId(id)) return [];
    return this.db.send((redis) => redis.hmgetBuffer(`${this.db.prefix}solve:${id}`, ...names));
  }
}
