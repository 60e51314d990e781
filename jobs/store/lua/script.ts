// Every change of a record is one script, and so atomic. A script names a key as K.name, and is handed it
// in KEYS; it never makes one up. docs/storage.md lists the keys.
import { FORMAT_VERSION } from '../pack.js';

/** What a script works on, from which its keys follow. */
export interface Scope {
  tenant?: string;
  id?: string;
  batch?: string | null;
  labelKey?: string | null;
}

const ofTenant = (name: string) => (scope: Scope) => `tenant:${scope.tenant}:${name}`;

/** A name that is not here is the key itself. */
const KEYS: Record<string, (scope: Scope) => string> = {
  solve: ({ id }) => `solve:${id}`,
  trace: ({ id }) => `solve:${id}:trace`,
  dataset: ({ id }) => `dataset:${id}`,
  batch: ({ batch }) => `batch:${batch ?? ''}`,
  blob: ({ tenant, id }) => `tenant:${tenant}:blob:${id}`,
  label: ({ tenant, labelKey }) => `tenant:${tenant}:label:${labelKey ?? ''}`,
  queuedSolves: ofTenant('status:queued'),
  runningSolves: ofTenant('status:running'),
  completedSolves: ofTenant('status:completed'),
  cancelledSolves: ofTenant('status:cancelled'),
  failedSolves: ofTenant('status:failed'),
  ...Object.fromEntries(
    ['solves', 'datasets', 'waiting', 'blobs', 'objects', 'bytes', 'sequence', 'idempotency', 'requests'].map(
      (name) => [name, ofTenant(name)],
    ),
  ),
};

/** ARGV[1] begins the names of channels, and ARGV[2] is the script's input as JSON. */
const BASICS = /* lua */ `
local call, input = redis.call, cjson.decode(ARGV[2])
local tenant = input.tenant
local VERSION = ${FORMAT_VERSION}
local time = call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

-- Listeners also poll, so a notice that is refused must not stop a change half way.
local function notify(topic, message) return redis.pcall('PUBLISH', ARGV[1] .. topic, message) end

-- A full Redis refuses a script only at its first write, and never for a delete.
-- Work that was accepted, and whatever frees memory, goes on.
local function proceedWhenFull() call('DEL', K.none) end
`;

export interface Script {
  name: string;
  lua: string;
  /** Without the prefix. Further keys may follow them, which the script reads as `extraKey(i)`. */
  keys(scope: Scope): string[];
}

export function script(name: string, ...parts: string[]): Script {
  const names: string[] = [];
  const body = (BASICS + parts.join('')).replace(/\bK\.(\w+)/g, (_, key: string) => {
    if (!names.includes(key)) names.push(key);
    return `KEYS[${names.indexOf(key) + 1}]`;
  });
  return {
    name: `nearpoint_${name}`,
    lua: `local function extraKey(i) return KEYS[${names.length} + i] end${body}`,
    keys: (scope) => names.map((key) => KEYS[key]?.(scope) ?? key),
  };
}
