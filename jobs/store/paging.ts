import type { Database } from './database.js';
import { LIST } from './lua/solves.js';
import type { Field, Page } from './records.js';

export interface PageQuery {
  limit: number;
  cursor?: string;
}

interface Listing<T> {
  kind: 'solve' | 'dataset';
  index: string;
  /** Keeps only what is in this index too. */
  alsoIn?: string;
  fields: readonly string[];
  read(id: string, values: Field[]): T;
}

export async function readPage<T>(db: Database, listing: Listing<T>, query: PageQuery): Promise<Page<T>> {
  const before = query.cursor ? `(${query.cursor}` : '+inf';
  const input = { ...listing, limit: query.limit, before };
  const [cursor, ...rows] = await db.run<[number, ...(string | Field[])[]]>(LIST, input);
  const items: T[] = [];
  for (let i = 0; i < rows.length; i += 2)
    items.push(listing.read(rows[i] as string, rows[i + 1] as Field[]));
  return { items, next: cursor ? String(cursor) : null };
}
