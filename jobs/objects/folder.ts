import { access, mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Backend } from './objects.js';

const READ_BYTES = 2 ** 20;

/** Syncs a file, or the entries of a folder. */
async function withFile(path: string, flags: string, bytes?: Uint8Array): Promise<void> {
  const file = await open(path, flags, 0o600);
  try {
    if (bytes) await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** A file for each object. The folder is made once: if it has gone since, that is an outage. */
export function folderBackend(path: string): Backend {
  // The mount point of a volume that has gone is still there, but this within it is not.
  const folder = join(path, 'blobs');
  return {
    place: folder,
    create: async () => void (await mkdir(folder, { recursive: true, mode: 0o700 })),
    async put(name, bytes) {
      await withFile(join(folder, name), 'wx', bytes);
      if (process.platform !== 'win32') await withFile(folder, 'r');
    },
    async get(name) {
      try {
        return (await open(join(folder, name))).createReadStream({ highWaterMark: READ_BYTES });
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
        return access(folder).then(() => null);
      }
    },
    async delete(name) {
      await rm(join(folder, name), { force: true });
      await access(folder);
    },
  };
}
