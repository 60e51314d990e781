import type { Database } from './database.js';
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
  /** The first is one that every record has. */
  fields: readonly string[];
  read(id: string, values: Field[]): T;
}

/** With two indexes, a page is cut short rather than take long. */
const MOST_EXAMINED = 5000;

/** A page of an index, newest first. The cursor is the score of the last member examined. */
export async function readPage<T>(db: Database, listing: Listing<T>, query: PageQuery): Promise<Page<T>> {
  const { kind, index, alsoIn, fields } = listing;
  const before = query.cursor ? `(${query.cursor}` : '+inf';
  const most = alsoIn ? MOST_EXAMINED : query.limit + 1;
  const flat = await db.send((redis) =>
    redis.zrevrangebyscore(index, before, '-inf', 'WITHSCORES', 'LIMIT', 0, most),
  );
  const examined = flat.flatMap((id, i) => (i % 2 ? [] : { id, score: flat[i + 1] }));
  const ids = examined.map(({ id }) => id);
  const inBoth = alsoIn && ids.length > 0 ? await db.send((redis) => redis.zmscore(alsoIn, ids)) : null;
  const found = examined.filter((_, i) => inBoth?.[i] !== null);
  const page = found.slice(0, query.limit);
  const records = await db.send((redis) =>
    Promise.all(page.map(({ id }) => redis.hmget(`${db.prefix}${kind}:${id}`, ...fields))),
  );
  const last = found.length > page.length ? page.at(-1) : examined[most - 1];
  return {
    items: records.flatMap((values, i) => (values[0] ? [listing.read(page[i].id, values)] : [])),
    next: last?.score ?? null,
  };
}
