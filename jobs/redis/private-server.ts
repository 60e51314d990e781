import { type ChildProcess, spawn } from 'node:child_process';
import { open, readFile } from 'node:fs/promises';
import { createConnection } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { messageOf } from '../refusal.js';
import { findRedisBinary, type RedisBinary } from './binary.js';
import { claimDataFolder, type DataFolder, isListening, syncAppendOnlyFiles } from './data-folder.js';

export interface PrivateRedisOptions {
  dataDir: string;
  /** 0 is no limit. */
  maxMemoryBytes: number;
  log: Logger;
}

const POLL_MS = 20;
const TEND_MS = 1000;
const ORPHAN_EXIT_MS = 30_000;
const EXIT_MS = 3000;

/** The first bytes of the reply; empty if there is none. */
function ask(socket: string, command: string): Promise<string> {
  return new Promise((resolve) => {
    const client = createConnection(socket, () => client.write(`${command}\r\n`));
    client.setTimeout(ORPHAN_EXIT_MS, () => client.destroy());
    client.on('data', (reply) => {
      resolve(String(reply));
      client.destroy();
    });
    client.on('error', () => resolve('')).on('close', () => resolve(''));
  });
}

/** A server that outlived a killed service still holds the files. It closes its socket after flushing them. */
async function stopOrphan(socket: string): Promise<void> {
  const deadline = Date.now() + ORPHAN_EXIT_MS;
  while (await isListening(socket)) {
    if (Date.now() > deadline) throw new Error(`A Redis from an earlier start, on ${socket}, does not stop.`);
    await ask(socket, 'SHUTDOWN');
    await sleep(POLL_MS);
  }
}

const isRunning = (child: ChildProcess) => child.exitCode === null && child.signalCode === null;

/** A Redis server as a child of this process, on a unix socket. It is started again if it dies. */
export class PrivateRedis {
  private child?: ChildProcess;
  private readonly stopping = new AbortController();
  private tending?: Promise<void>;

  private constructor(
    private readonly binary: RedisBinary,
    private readonly folder: DataFolder,
    private readonly options: PrivateRedisOptions,
  ) {}

  static async start(options: PrivateRedisOptions): Promise<PrivateRedis> {
    const binary = await findRedisBinary((message) => options.log.info(message));
    const server = new PrivateRedis(binary, await claimDataFolder(options.dataDir), options);
    try {
      await stopOrphan(server.url);
      await server.launch();
    } catch (error) {
      await server.stop();
      throw error;
    }
    server.tending = server.tend();
    return server;
  }

  get url(): string {
    return this.folder.redisSocket;
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.tending;
    const { child } = this;
    if (child && isRunning(child)) {
      const overdue = setTimeout(() => child.kill('SIGKILL'), EXIT_MS);
      await new Promise((resolve) => child.once('exit', resolve).kill('SIGTERM'));
      clearTimeout(overdue);
    }
    this.folder.release();
  }

  private settings(): string[] {
    const settings = {
      port: 0,
      unixsocket: this.url,
      unixsocketperm: 700,
      dir: this.folder.path,
      save: '',
      appendonly: 'yes',
      // With `everysec` Redis may reply before it has written, while a sync is under way, and a kill then
      // loses the write. With `no` it always writes first, and `tend` does the sync each second.
      appendfsync: 'no',
      'auto-aof-rewrite-min-size': '256mb',
      rdbcompression: 'no',
      maxmemory: this.options.maxMemoryBytes,
      'maxmemory-policy': 'noeviction',
      loglevel: 'warning',
    };
    return Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
  }

  private async launch(): Promise<void> {
    const logPath = join(this.folder.path, 'redis.log');
    const logFile = await open(logPath, 'w');
    // Its own process group: Ctrl-C must not stop it before the workers have handed their solves back.
    const child = spawn(this.binary.command, this.settings(), {
      env: this.binary.env,
      detached: true,
      stdio: ['ignore', logFile.fd, logFile.fd],
    });
    this.child = child;
    const stopChild = () => child.kill('SIGTERM');
    process.once('exit', stopChild);
    child.once('close', () => process.off('exit', stopChild));
    let failure = '';
    child.on('error', (error) => (failure = error.message));
    await logFile.close();
    while (!this.stopping.signal.aborted && !(await ask(this.url, 'PING')).startsWith('+PONG')) {
      if (!isRunning(child))
        throw new Error(`Redis did not start: ${failure || (await readFile(logPath, 'utf8')).slice(-1000)}`);
      await sleep(POLL_MS);
    }
  }

  private async tend(): Promise<void> {
    const { log } = this.options;
    const { signal } = this.stopping;
    while (await sleep(TEND_MS, true, { signal }).catch(() => false)) {
      if (this.child && isRunning(this.child)) {
        await syncAppendOnlyFiles(this.folder.path).catch((error: NodeJS.ErrnoException) => {
          // A rewrite of the log replaces its files.
          if (error.code !== 'ENOENT') log.error(`Redis's files could not be synced: ${error.message}`);
        });
      } else {
        log.error('The private Redis stopped. Starting it again.');
        await this.launch().catch((error) => log.error(messageOf(error)));
      }
    }
  }
}
