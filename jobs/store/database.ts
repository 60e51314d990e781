import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { connectFailFast, describeAddress, explainFailure } from '../redis/connection.js';
import type { Script } from './lua/prelude.js';
import { asBuffer } from './pack.js';

export interface DatabaseOptions {
  url: string;
  prefix: string;
}

type Argument = string | Uint8Array;
type ScriptCommands = Record<string, ((...args: Argument[]) => Promise<unknown>) | undefined>;

const RETHROW = (error: unknown): never => {
  throw explainFailure(error);
};

/** One connection, under one key prefix. While Redis is down or full, its commands reject with a Refusal. */
export class Database {
  readonly redis: Redis;
  /** Begins every key. */
  readonly prefix: string;
  /** Why the connection is down, if it is. */
  private failure = 'not connected yet';
  private readySince = Infinity;

  constructor({ url, prefix }: DatabaseOptions) {
    this.prefix = `${prefix}:`;
    this.redis = connectFailFast(url);
    this.redis.on(
      'error',
      (error: NodeJS.ErrnoException) => (this.failure = error.message || `${error.code}`),
    );
    this.redis.on('close', () => (this.readySince = Infinity));
    this.redis.on('ready', () => {
      this.readySince = performance.now();
      this.failure = 'the connection was closed';
    });
  }

  /** Negative while the connection is down. */
  get connectedMs(): number {
    return performance.now() - this.readySince;
  }

  get whyDown(): string {
    return `Redis at ${describeAddress(this.redis)} cannot be reached: ${this.failure}.`;
  }

  /** Resolves when the first try to connect has succeeded or failed. */
  async settled(): Promise<void> {
    if (this.redis.status === 'ready') return;
    await once(this.redis, 'ready', { signal: AbortSignal.timeout(5000) }).catch(() => undefined);
  }

  tenantKey(tenant: string, name: string): string {
    return `${this.prefix}tenant:${tenant}:${name}`;
  }

  send<T>(command: (redis: Redis) => Promise<T>): Promise<T> {
    this.gatherWrites();
    return command(this.redis).catch(RETHROW);
  }

  /** Strings in the reply come as text. */
  run<T>(script: Script, input: object, values: Argument[] = []): Promise<T> {
    return this.evaluate(script, script.name, input, values);
  }

  /** Strings in the reply come as buffers. */
  runBinary<T>(script: Script, input: object): Promise<T> {
    return this.evaluate(script, `${script.name}Buffer`, input, []);
  }

  close(): void {
    this.redis.disconnect();
  }

  /** Commands of one turn of the event loop leave in one write: system calls are most of their cost. */
  private gatherWrites(): void {
    const { stream } = this.redis;
    if (!stream || stream.writableCorked) return;
    stream.cork();
    setImmediate(() => stream.uncork());
  }

  private evaluate<T>({ name, lua }: Script, command: string, input: object, values: Argument[]): Promise<T> {
    const commands = this.redis as unknown as ScriptCommands;
    if (!commands[name]) this.redis.defineCommand(name, { lua, numberOfKeys: 0 });
    const rest = values.map((value) => (typeof value === 'string' ? value : asBuffer(value)));
    this.gatherWrites();
    return commands[command]!(this.prefix, JSON.stringify(input), ...rest).catch(RETHROW) as Promise<T>;
  }
}
