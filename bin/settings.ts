// Every setting, read from the environment and checked before anything starts.
import { isIPv4 } from 'node:net';
import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { type Machine, thisMachine } from '../jobs/machine.js';
import { blobUrlFault } from '../jobs/objects/objects.js';
import { pluginSpecifiers } from '../jobs/plugins.js';
import { redisUrlFault } from '../jobs/redis/address.js';
import type { ApiKey } from '../routes/access.js';
import { DEFAULT_LIMITS, type ProblemLimits } from '../src/problem/limits.js';

const MB = 2 ** 20;
const DAY_MS = 86_400_000;
const KEYED_REQUESTS_PER_MINUTE = 120_000;
/** Read by `nearpoint solve --url`. */
const CLIENT_KEY = 'NEARPOINT_API_KEY';
const LOG_LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'] as const;

function whole(min: number, max = 2 ** 31 - 1) {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).refine((n) => Number.isInteger(n) && n >= min && n <= max, error);
}

function positive(max: number) {
  const error = `must be a number above 0, and at most ${max}`;
  return z.coerce.number({ error }).refine((n) => n > 0 && n <= max, error);
}

const list = z.string().transform((text) => text.split(',').flatMap((item) => item.trim() || []));

/** Messages name an entry by its place, never by its text, which is a secret. */
const apiKeys = list.transform((entries, context) => {
  const keys: ApiKey[] = [];
  for (const [i, entry] of entries.entries()) {
    const [, tenant, key] = /^([\w.@-]{1,64}):([!-~]+)$/.exec(entry) ?? [];
    const fault = !key
      ? 'is not tenant:key, with a tenant of letters, digits and _.@- and a key without spaces'
      : keys.some((other) => other.key === key) && 'repeats an earlier key';
    if (fault) context.addIssue({ code: 'custom', message: `entry ${i + 1} ${fault}` });
    keys.push({ tenant, key });
  }
  if (keys.length === 0) context.addIssue({ code: 'custom', message: 'has no tenant:key' });
  return keys;
});

const isOrigin = (text: string) => text === '*' || (URL.canParse(text) && new URL(text).origin === text);

const checkedBy = (faultOf: (text: string) => string | null) =>
  z.string().superRefine((text, context) => {
    const message = faultOf(text);
    if (message) context.addIssue({ code: 'custom', message });
  });

/** Kubernetes sets NAME_PORT=tcp://… for each service, and one may well be named nearpoint-worker. */
const isServiceLink = (name: string, value: string) =>
  /_PORT(_|$)/.test(name) && /^(tcp|udp|sctp):/.test(value);

const ENVIRONMENT = z.object({
  PORT: whole(0, 65535).default(3000),
  HOST: z.string().default('127.0.0.1'),
  REDIS_URL: checkedBy(redisUrlFault).optional(),
  NEARPOINT_REDIS_REPLICAS: whole(0, 100).default(0),
  NEARPOINT_BLOB_URL: checkedBy(blobUrlFault).optional(),
  NEARPOINT_BASE_PATH: z
    .string()
    .regex(/^(\/[\w~-][\w.~-]*)*\/?$/, 'must be a path such as /solver')
    .transform((path) => path.replace(/\/$/, ''))
    .default(''),
  LOG_LEVEL: z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(', ')}`).default('info'),
  NEARPOINT_DATA_DIR: z.string().default('.nearpoint'),
  NEARPOINT_CONCURRENCY: whole(1, 1024).optional(),
  NEARPOINT_PLUGINS: z.string().optional(),
  NEARPOINT_WORKER_PORT: whole(0, 65535).optional(),
  NEARPOINT_API_KEYS: apiKeys.default([]),
  NEARPOINT_ALLOW_ANONYMOUS: z.stringbool({ error: 'must be true or false' }).default(false),
  NEARPOINT_ALLOWED_HOSTS: list.default([]),
  NEARPOINT_CORS_ORIGINS: list
    .refine(
      (origins) => origins.every(isOrigin),
      'must be origins such as https://app.example.com, with no path',
    )
    .default([]),
  NEARPOINT_REDIS_PREFIX: z
    .string()
    .regex(/^[\w.-]{1,64}$/, 'must be letters, digits and _.-')
    .default('nearpoint'),
  NEARPOINT_REDIS_MAX_MB: whole(0).optional(),
  NEARPOINT_RETENTION_DAYS: positive(36_500).default(7),
  NEARPOINT_LEASE_SECONDS: positive(3600).default(10),
  NEARPOINT_CHECKPOINT_SECONDS: positive(86_400).default(5),
  NEARPOINT_THREAD_HEAP_MB: whole(32).optional(),
  NEARPOINT_RATE_LIMIT: whole(0).optional(),
  NEARPOINT_MAX_QUEUED: whole(1).default(200_000),
  NEARPOINT_MAX_TENANT_SOLVES: whole(1).default(50_000),
  NEARPOINT_MAX_TENANT_MB: positive(2 ** 30).default(8192),
  NEARPOINT_MAX_WAITS: whole(1).default(5000),
  NEARPOINT_MAX_BATCH: whole(1, 10_000).default(1000),
  // V8's longest string is just under 512 MB.
  NEARPOINT_MAX_BODY_MB: positive(511).optional(),
  NEARPOINT_MAX_NESTING: whole(8, 500).default(DEFAULT_LIMITS.maxNesting),
  NEARPOINT_MAX_READ_SECONDS: positive(86_400).default(300),
  NEARPOINT_MAX_DIMENSION: whole(1).default(DEFAULT_LIMITS.maxDimension),
  NEARPOINT_MAX_NONZEROS: whole(1).default(DEFAULT_LIMITS.maxNonzeros),
  NEARPOINT_MAX_MEMORY_MB: positive(2 ** 30).optional(),
  NEARPOINT_MAX_TERMS: whole(1).default(DEFAULT_LIMITS.maxTerms),
  NEARPOINT_MAX_SETS: whole(0).default(DEFAULT_LIMITS.maxSets),
  NEARPOINT_MAX_TIME_LIMIT_SECONDS: positive(2 ** 30).default(DEFAULT_LIMITS.maxTimeLimitSeconds),
  NEARPOINT_MAX_LABEL_LENGTH: whole(1, 10_000).default(DEFAULT_LIMITS.maxLabelLength),
  NEARPOINT_MAX_FORMULA_LENGTH: whole(1).default(DEFAULT_LIMITS.maxFormulaLength),
  NEARPOINT_MAX_EXPANDED_SIZE: whole(1).default(DEFAULT_LIMITS.maxExpandedSize),
});

/** The defaults that follow the cores and memory at hand. */
function machineDefaults({ cores, memoryBytes }: Machine) {
  const share = (part: number, mostMb = Infinity) => Math.min(mostMb, Math.ceil((part * memoryBytes) / MB));
  return {
    NEARPOINT_CONCURRENCY: cores,
    NEARPOINT_REDIS_MAX_MB: share(1 / 2),
    NEARPOINT_THREAD_HEAP_MB: share(1 / 2, 4096),
    NEARPOINT_MAX_MEMORY_MB: share(1 / 2, DEFAULT_LIMITS.maxMemoryBytes / MB),
    NEARPOINT_MAX_BODY_MB: share(1 / 8, 500),
  };
}

type Given = z.infer<typeof ENVIRONMENT>;
type Environment = Given & ReturnType<typeof machineDefaults>;
export type Role = 'serve' | 'api' | 'worker';
export type Settings = ReturnType<typeof settingsFrom>;

const isLoopback = (host: string) =>
  host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));

/** Settings that are each valid, but not together or not for this role. */
function conflicts(env: Given, role: Role): string[] {
  const isOpen = role !== 'worker' && env.NEARPOINT_API_KEYS.length === 0;
  return [
    role !== 'serve' &&
      !env.REDIS_URL &&
      `REDIS_URL is needed by \`nearpoint ${role}\`. \`nearpoint serve\` runs a Redis of its own.`,
    !env.REDIS_URL &&
      env.NEARPOINT_REDIS_REPLICAS > 0 &&
      'NEARPOINT_REDIS_REPLICAS needs REDIS_URL: the private Redis has none.',
    isOpen &&
      !isLoopback(env.HOST) &&
      !env.NEARPOINT_ALLOW_ANONYMOUS &&
      `HOST=${env.HOST} lets other machines in. Set NEARPOINT_API_KEYS, or NEARPOINT_ALLOW_ANONYMOUS=true.`,
    isOpen &&
      env.NEARPOINT_CORS_ORIGINS.includes('*') &&
      'NEARPOINT_CORS_ORIGINS=* lets every web page in. Name the origins, or set NEARPOINT_API_KEYS.',
  ].filter((conflict) => typeof conflict === 'string');
}

/** A mistyped name would silently leave its default in force. Names unlike any of ours may be others'. */
function misspellings(names: string[]): string[] {
  const known = [...Object.keys(ENVIRONMENT.shape), CLIENT_KEY];
  return names
    .filter((name) => name.startsWith('NEARPOINT_') && !known.includes(name))
    .flatMap((name) => {
      const meant = known.find((candidate) => distance(name, candidate) <= 2);
      return meant ? `${name} is not a setting. Did you mean ${meant}?` : [];
    });
}

function problemLimits(env: Environment): ProblemLimits {
  return {
    maxDimension: env.NEARPOINT_MAX_DIMENSION,
    maxNonzeros: env.NEARPOINT_MAX_NONZEROS,
    maxMemoryBytes: Math.ceil(env.NEARPOINT_MAX_MEMORY_MB * MB),
    maxTerms: env.NEARPOINT_MAX_TERMS,
    maxSets: env.NEARPOINT_MAX_SETS,
    maxTimeLimitSeconds: env.NEARPOINT_MAX_TIME_LIMIT_SECONDS,
    maxNesting: env.NEARPOINT_MAX_NESTING,
    maxLabelLength: env.NEARPOINT_MAX_LABEL_LENGTH,
    maxFormulaLength: env.NEARPOINT_MAX_FORMULA_LENGTH,
    maxExpandedSize: env.NEARPOINT_MAX_EXPANDED_SIZE,
  };
}

function settingsFrom(given: Given, machine: Machine) {
  const env: Environment = { ...machineDefaults(machine), ...given };
  const apiKeys = env.NEARPOINT_API_KEYS;
  return {
    port: env.PORT,
    host: env.HOST,
    basePath: env.NEARPOINT_BASE_PATH,
    cores: machine.cores,
    workerPort: env.NEARPOINT_WORKER_PORT,
    redisUrl: env.REDIS_URL,
    redisPrefix: env.NEARPOINT_REDIS_PREFIX,
    redisReplicas: env.NEARPOINT_REDIS_REPLICAS,
    blobUrl: env.NEARPOINT_BLOB_URL,
    redisMaxBytes: env.NEARPOINT_REDIS_MAX_MB * MB,
    logLevel: env.LOG_LEVEL,
    dataDir: env.NEARPOINT_DATA_DIR,
    concurrency: env.NEARPOINT_CONCURRENCY,
    plugins: pluginSpecifiers(env.NEARPOINT_PLUGINS),
    leaseMs: Math.ceil(1000 * env.NEARPOINT_LEASE_SECONDS),
    checkpointSeconds: env.NEARPOINT_CHECKPOINT_SECONDS,
    access: {
      apiKeys,
      corsOrigins: env.NEARPOINT_CORS_ORIGINS,
      allowedHosts: env.NEARPOINT_ALLOWED_HOSTS.map((host) => host.toLowerCase()),
      requestsPerMinute: env.NEARPOINT_RATE_LIMIT ?? (apiKeys.length > 0 ? KEYED_REQUESTS_PER_MINUTE : 0),
    },
    limits: {
      maxQueued: env.NEARPOINT_MAX_QUEUED,
      maxTenantSolves: env.NEARPOINT_MAX_TENANT_SOLVES,
      maxTenantBytes: Math.ceil(env.NEARPOINT_MAX_TENANT_MB * MB),
      retentionMs: Math.ceil(env.NEARPOINT_RETENTION_DAYS * DAY_MS),
      maxWaits: env.NEARPOINT_MAX_WAITS,
      maxBatchSize: env.NEARPOINT_MAX_BATCH,
      maxBodyBytes: Math.ceil(env.NEARPOINT_MAX_BODY_MB * MB),
      maxNesting: env.NEARPOINT_MAX_NESTING,
      maxReadSeconds: env.NEARPOINT_MAX_READ_SECONDS,
      heapMb: env.NEARPOINT_THREAD_HEAP_MB,
      problem: problemLimits(env),
    },
  };
}

/** Throws one error that lists every fault. An empty variable counts as unset. */
export function readSettings(variables: NodeJS.ProcessEnv, role: Role, machine = thisMachine()): Settings {
  const given = Object.entries(variables).flatMap(([name, value]) =>
    value?.trim() && !isServiceLink(name, value) ? [[name, value.trim()]] : [],
  );
  const parsed = ENVIRONMENT.safeParse(Object.fromEntries(given));
  const faults = [
    ...misspellings(given.map(([name]) => name)),
    ...(parsed.success
      ? conflicts(parsed.data, role)
      : parsed.error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`)),
  ];
  if (parsed.success && faults.length === 0) return settingsFrom(parsed.data, machine);
  throw new Error(faults.join('\n'));
}
