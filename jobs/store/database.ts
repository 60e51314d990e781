import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { isId } from '../ids.js';
import { connectFailFast, describeAddress, explainFailure } from '../redis/connection.js';
import { DUE } from './lua/housekeeping.js';
import type { Scope, Script } from './lua/script.js';
import { asBuffer } from './pack.js';
import type { Priority, Status } from './records.js';

export interface DatabaseOptions {
  url: string;
  prefix: string;
  policy: Policy;
}

/** Part of every script's input. */
interface Policy {
  retentionMs: number;
  hasObjects: boolean;
}

export interface Extras {
  /** ARGV[3] and on. */
  values?: (string | Uint8Array)[];
  /** Beyond those that the script names; without the prefix. */
  keys?: string[];
  /** Strings in the reply come as buffers. */
  isBinary?: boolean;
}

/** What a script's keys follow from, and the solve's state when it was read. */
export interface Located extends Scope {
  id: string;
  tenant: string;
  status: Status;
  priority: Priority;
  token: string | null;
}

type ScriptCommands = Record<string, ((...args: unknown[]) => Promise<unknown>) | undefined>;

/** How many records are worked on at once, so that no task holds up Redis or this process. */
export const STEP = 100;

export async function inSteps<T>(items: T[], work: (step: T[]) => Promise<unknown>, size = STEP) {
  for (let from = 0; from < items.length; from += size) await work(items.slice(from, from + size));
}

const LOCATING = ['tenant', 'batch', 'labelKey', 'status', 'priority', 'token'];

const RETHROW = (error: unknown): never => {
  throw explainFailure(error);
};

/** One connection, under one key prefix. While Redis is down or full, its commands reject with a Refusal. */
export class Database {
  readonly redis: Redis;
  /** Begins every key. */
  readonly prefix: string;
  readonly policy: Policy;
  /** The first error of the latest try to connect: those after it only follow from it. */
  private failure = 'not connected yet';
  private isFailureNew = false;

  constructor(options: DatabaseOptions) {
    this.policy = options.policy;
    this.prefix = `${options.prefix}:`;
    this.redis = connectFailFast(options.url);
    this.redis.on('error', (error: NodeJS.ErrnoException) => {
      if (!this.isFailureNew) this.failure = error.message.replace(/\.$/, '') || `${error.code}`;
      this.isFailureNew = true;
    });
    this.redis.on('connecting', () => (this.isFailureNew = false));
    this.redis.on('ready', () => {
      this.isFailureNew = false;
      this.failure = 'the connection was closed';
    });
  }

  get isConnected(): boolean {
    return this.redis.status === 'ready';
  }

  get whyDown(): string {
    return `Redis at ${describeAddress(this.redis)} cannot be reached: ${this.failure}.`;
  }

  /** Resolves when the first try to connect has succeeded or failed. */
  async settled(): Promise<void> {
    if (this.isConnected) return;
    await once(this.redis, 'ready', { signal: AbortSignal.timeout(5000) }).catch(() => undefined);
  }

  tenantKey(tenant: string, name: string): string {
    return `${this.prefix}tenant:${tenant}:${name}`;
  }

  send<T>(command: (redis: Redis) => Promise<T>): Promise<T> {
    this.gatherWrites();
    return command(this.redis).catch(RETHROW);
  }

  run<T>(script: Script, input: object, extras: Extras = {}): Promise<T> {
    const { name, lua } = script;
    const { values = [], keys: extraKeys = [], isBinary } = extras;
    const commands = this.redis as unknown as ScriptCommands;
    if (!commands[name]) this.redis.defineCommand(name, { lua });
    const keys = [...script.keys(input as Scope), ...extraKeys].map((key) => this.prefix + key);
    const json = JSON.stringify({ ...this.policy, ...input }, (_, value) => value ?? undefined);
    const rest = values.map((value) => (typeof value === 'string' ? value : asBuffer(value)));
    const command = isBinary ? `${name}Buffer` : name;
    return this.send(() => commands[command]!(keys.length, keys, this.prefix, json, rest) as Promise<T>);
  }

  async locate(id: string): Promise<Located | null> {
    if (!isId(id)) return null;
    const values = await this.send((redis) => redis.hmget(`${this.prefix}solve:${id}`, ...LOCATING));
    const fields = Object.fromEntries(LOCATING.map((name, i) => [name, values[i]]));
    return fields.tenant ? ({ id, ...fields } as Located) : null;
  }

  /** Works through those members of a sorted set whose time has come. Each must be out of it afterwards. */
  async workOff(key: string, work: (members: string[]) => Promise<unknown>): Promise<void> {
    for (let isMore = true; isMore;) {
      const members = await this.run<string[]>(DUE, { most: STEP }, { keys: [key] });
      if (members.length > 0) await work(members);
      isMore = members.length === STEP;
    }
  }

  /** Likewise, taking them out once `work` has succeeded. */
  drain(key: string, work: (members: string[]) => Promise<unknown>): Promise<void> {
    return this.workOff(key, async (members) => {
      await work(members);
      await this.send((redis) => redis.zrem(this.prefix + key, members));
    });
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
}
