// The private Redis's folder: its sockets, who owns it, and getting its files onto the disk.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmod, lstat, mkdir, open, readdir, realpath, rm } from 'node:fs/promises';
import { createConnection, createServer } from 'node:net';
import { join } from 'node:path';

/** A socket's whole path must fit in about 100 bytes. */
const LONGEST_SOCKET_FOLDER = 85;

export interface DataFolder {
  path: string;
  redisSocket: string;
  release(): void;
}

export function isListening(socket: string): Promise<boolean> {
  return new Promise((resolve) => {
    const client = createConnection(socket, () => {
      client.destroy();
      resolve(true);
    });
    client.on('error', () => resolve(false));
  });
}

async function makePrivate(path: string): Promise<string> {
  await mkdir(path, { recursive: true, mode: 0o700 });
  const stats = await lstat(path);
  if (!stats.isDirectory() || stats.uid !== (process.getuid?.() ?? stats.uid))
    throw new Error(`${path} is not a folder of this user.`);
  await chmod(path, 0o700);
  return path;
}

async function socketFolder(path: string): Promise<string> {
  if (Buffer.byteLength(path) <= LONGEST_SOCKET_FOLDER) return path;
  return makePrivate(`/tmp/nearpoint-${createHash('sha256').update(path).digest('hex').slice(0, 24)}`);
}

/** The owner listens on a socket: unlike a pid file, that ends with the process, however it ends. */
export async function claimDataFolder(dataDir: string): Promise<DataFolder> {
  await mkdir(dataDir, { recursive: true });
  const path = await makePrivate(join(await realpath(dataDir), 'redis'));
  const sockets = await socketFolder(path);
  const ownerSocket = join(sockets, 'owner.sock');
  if (await isListening(ownerSocket))
    throw new Error(`Another Nearpoint is using ${dataDir}. Stop it, or set NEARPOINT_DATA_DIR elsewhere.`);
  await rm(ownerSocket, { force: true });
  const owner = createServer((client) => client.destroy()).listen(ownerSocket);
  await once(owner.unref(), 'listening');
  return { path, redisSocket: join(sockets, 'redis.sock'), release: () => owner.close() };
}

export async function syncAppendOnlyFiles(path: string): Promise<void> {
  for (const name of await readdir(path, { recursive: true })) {
    if (!name.endsWith('.aof')) continue;
    const file = await open(join(path, name), 'r');
    await file.datasync().finally(() => file.close());
  }
}
