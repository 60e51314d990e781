import { Redis, type RedisOptions } from 'ioredis';
import { messageOf, Refusal } from '../refusal.js';

const RECONNECT_MS = 250;
const COMMAND_TIMEOUT_MS = 4000;

/** Connects to redis://, rediss:// or a socket's path, and reconnects for ever. */
export function connect(url: string, options: RedisOptions = {}): Redis {
  const redis = new Redis(url, {
    retryStrategy: () => RECONNECT_MS,
    connectTimeout: COMMAND_TIMEOUT_MS,
    maxLoadingRetryTime: RECONNECT_MS,
    // After a failover the old primary only reads; the address leads to the new one.
    reconnectOnError: (error) => error.message.startsWith('READONLY'),
    ...options,
  });
  // Errors carry the command that failed, which for a login holds the password.
  redis.on('error', (error) => Object.assign(error, { command: undefined }));
  return redis;
}

/** A connection whose commands fail at once while Redis is away, and are never sent twice. */
export function connectFailFast(url: string): Redis {
  return connect(url, {
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: COMMAND_TIMEOUT_MS,
  });
}

/** Where Redis is, without credentials. */
export function describeAddress({ options }: Redis): string {
  return options.path ?? `${options.host}:${options.port}`;
}

const REFUSED_COMMAND: [RegExp, string][] = [
  [/\bOOM\b/, 'Redis is full'],
  [/\bMISCONF\b/, 'Redis cannot write to its disk'],
  [/\b(READONLY|MASTERDOWN|NOREPLICAS)\b/, 'Redis does not accept writes'],
  [/\b(LOADING|BUSY)\b/, 'Redis is busy'],
  [/\b(NOAUTH|WRONGPASS|NOPERM)\b/, 'Redis refuses the credentials'],
];

/** Turns a failed command into a refusal to retry; anything else is a fault, with its arguments dropped. */
export function explainFailure(error: unknown): Error {
  const message = messageOf(error);
  const answered = error instanceof Error && error.name === 'ReplyError';
  const reason = answered
    ? REFUSED_COMMAND.find(([pattern]) => pattern.test(message))?.[1]
    : 'Redis cannot be reached';
  return reason ? new Refusal('unavailable', `${reason}.`) : new Error(`Redis refused a command: ${message}`);
}
