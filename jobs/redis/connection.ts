import { Redis, type RedisOptions } from 'ioredis';
import { messageOf, Refusal } from '../refusal.js';
import { isSentinelUrl, sentinelOptions } from './address.js';

const RECONNECT_MS = 250;
const COMMAND_TIMEOUT_MS = 4000;
/** A connection that owes a reply for this long is dropped: in a failover its peer may never close it. */
const SILENCE_MS = 5000;

const BASE_OPTIONS: RedisOptions = {
  retryStrategy: () => RECONNECT_MS,
  connectTimeout: COMMAND_TIMEOUT_MS,
  socketTimeout: SILENCE_MS,
  maxLoadingRetryTime: RECONNECT_MS,
  // After a failover the old primary only reads; the address leads to the new one.
  reconnectOnError: (error) => error.message.startsWith('READONLY'),
  sentinelRetryStrategy: () => RECONNECT_MS,
  sentinelReconnectStrategy: () => 4 * RECONNECT_MS,
  sentinelCommandTimeout: COMMAND_TIMEOUT_MS / 2,
  failoverDetector: true,
};

/** Connects to any form of REDIS_URL, and reconnects for ever. */
export function connect(url: string, more: RedisOptions = {}): Redis {
  const options = { ...BASE_OPTIONS, ...more };
  const redis = isSentinelUrl(url)
    ? new Redis({ ...options, ...sentinelOptions(url) })
    : new Redis(url, options);
  redis.on('error', (error: Error & { command?: { name: string } }) => {
    // The client would go on in database 0, which may be another's.
    if (error.command?.name === 'select') redis.disconnect(true);
    // The command that failed may be a login, with its password.
    error.command = undefined;
  });
  return redis;
}

/** A connection whose commands fail at once while Redis is away, and are never sent twice. */
export function connectFailFast(url: string): Redis {
  return connect(url, {
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    autoResubscribe: false,
    maxRetriesPerRequest: 0,
    commandTimeout: COMMAND_TIMEOUT_MS,
  });
}

/** Where Redis is, without credentials. */
export function describeAddress({ options }: Redis): string {
  if (options.sentinels) return `the primary "${options.name}" of its Sentinels`;
  return options.path ?? `${options.host}:${options.port}`;
}

/** No answer came, so a command that was sent may have been carried out. */
export class Unanswered extends Refusal {
  constructor() {
    super('unavailable', 'Redis cannot be reached.');
  }
}

const REFUSED_COMMAND: [RegExp, string][] = [
  [/\bOOM\b/, 'Redis is full'],
  [/\bMISCONF\b/, 'Redis cannot write to its disk'],
  [/\b(READONLY|MASTERDOWN|NOREPLICAS|UNBLOCKED)\b|replica instances/, 'Redis does not accept writes'],
  [/\b(LOADING|BUSY)\b/, 'Redis is busy'],
  [/\b(NOAUTH|WRONGPASS|NOPERM)\b|user executing the script/, 'Redis refuses the credentials'],
  [/\b(CROSSSLOT|MOVED|CLUSTERDOWN)\b/, 'Redis Cluster is not supported'],
];

/** Turns a failed command into a refusal to retry; anything else is a fault, with its arguments dropped. */
export function explainFailure(error: unknown): Error {
  if (!(error instanceof Error && error.name === 'ReplyError')) return new Unanswered();
  const message = messageOf(error);
  const reason = REFUSED_COMMAND.find(([pattern]) => pattern.test(message))?.[1];
  return reason ? new Refusal('unavailable', `${reason}.`) : new Error(`Redis refused a command: ${message}`);
}
