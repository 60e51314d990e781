// The last reference objectives and peers' times, for `--ours`. An entry goes stale when its problem changes.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const FOLDER = new URL('.cache/', import.meta.url);

export function cacheFor(problem) {
  const hash = createHash('sha1');
  const outline = JSON.stringify(problem, (_, value) => {
    if (!ArrayBuffer.isView(value)) return value;
    hash.update(value);
    return value.length;
  });
  const file = new URL(`${hash.update(outline).digest('hex')}.json`, FOLDER);
  return {
    read: () => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : null),
    write(entry) {
      mkdirSync(FOLDER, { recursive: true });
      writeFileSync(file, JSON.stringify(entry));
    },
  };
}
