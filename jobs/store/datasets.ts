import type { ColumnKind } from '../../src/formats/select/column.js';
import type { DatasetFormat } from '../../src/formats/types.js';
import { isId, newId } from '../ids.js';
import { notFound } from '../refusal.js';
import { blobIdsOf, type Blobs, storedFrom } from './blobs.js';
import type { Database } from './database.js';
import { ADD_DATASET, FORGET_DATASET, USE_DATASET } from './lua/datasets.js';
import type { Packed } from './pack.js';
import { type PageQuery, readPage } from './paging.js';
import { quotaRefusal, type Quotas } from './quotas.js';
import { type Field, jsonFrom, type Page, timeFrom } from './records.js';
import type { Replicas } from './replicas.js';

export interface DatasetAbout {
  name: string | null;
  format: DatasetFormat;
  rows: number;
  cols: number;
  columns: string[] | null;
  nonNumeric: { column: number; cells: number; examples: string[]; kind?: ColumnKind; missing?: number }[];
  warnings: string[];
  // Records of storage format 1 lack these, and `kind` and `missing`.
  labelColumns?: number;
  member?: string;
  members?: string[];
  preview?: { line: number; cells: (number | string | null)[] }[];
}

export interface DatasetRecord extends DatasetAbout {
  id: string;
  createdAt: string;
  expiresAt: string;
}

const FIELDS = ['tenant', 'about', 'createdAt', 'expiresAt'];

function datasetFrom(id: string, [, about, createdAt, expiresAt]: Field[]): DatasetRecord {
  const times = { createdAt: timeFrom(createdAt), expiresAt: timeFrom(expiresAt) };
  return { id, ...jsonFrom<DatasetAbout>(about), ...times };
}

export class Datasets {
  constructor(
    private readonly db: Database,
    private readonly parts: { blobs: Blobs; replicas: Replicas },
    private readonly quotas: Quotas,
  ) {}

  add(tenant: string, about: DatasetAbout, data: Packed): Promise<DatasetRecord> {
    const id = newId();
    const aboutJson = JSON.stringify(about);
    const input = { ...this.quotas, tenant, id, blobs: blobIdsOf(data) };
    return this.parts.blobs.save({ tenant, blobs: data.blobs }, async () => {
      type Reply = ['stored' | 'blob-missing' | 'tenant-bytes' | 'redis-full', number];
      const [state, now] = await this.db.run<Reply>(ADD_DATASET, input, { values: [data.head, aboutJson] });
      if (state === 'blob-missing') return null;
      if (state !== 'stored') throw quotaRefusal(state, this.quotas);
      await this.parts.replicas.confirm(`dataset:${id}`);
      return datasetFrom(id, [tenant, aboutJson, now, now + this.quotas.retentionMs]);
    });
  }

  async get(tenant: string, id: string): Promise<DatasetRecord> {
    const key = `${this.db.prefix}dataset:${id}`;
    const values = isId(id) ? await this.db.send((redis) => redis.hmget(key, ...FIELDS)) : [];
    if (values[0] !== tenant) throw notFound('dataset');
    return datasetFrom(id, values);
  }

  list(tenant: string, query: PageQuery): Promise<Page<DatasetRecord>> {
    const index = this.db.tenantKey(tenant, 'datasets');
    return readPage(this.db, { kind: 'dataset', index, fields: FIELDS, read: datasetFrom }, query);
  }

  /** Its data, or null. Using a dataset starts its retention anew. */
  async use(tenant: string, id: string): Promise<Packed | null> {
    const reply =
      isId(id) &&
      (await this.db.run<[Buffer, Buffer] | null>(USE_DATASET, { tenant, id }, { isBinary: true }));
    const stored = reply && storedFrom(...reply);
    return stored ? this.parts.blobs.load(tenant, stored) : null;
  }

  async forget(tenant: string, id: string): Promise<void> {
    if (!isId(id) || !(await this.db.run(FORGET_DATASET, { tenant, id }))) throw notFound('dataset');
  }

  /** Forgets it, unless it has just been used. */
  async expire(tenant: string, id: string): Promise<void> {
    await this.db.run(FORGET_DATASET, { tenant, id, onlyIfExpired: true });
  }
}
