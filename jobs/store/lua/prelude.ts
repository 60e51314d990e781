// Every change of state is one script, and so atomic. docs/architecture.md lists the keys.
import { FORMAT_VERSION } from '../pack.js';
import { SOLVE_FIELDS } from '../records.js';

export const QUEUE_NAME = 'turns';

/** Shared by all scripts. ARGV[1] is the key prefix, and ARGV[2] the script's input as JSON. */
export const BASICS = /* lua */ `
local call, P, input = redis.call, ARGV[1], cjson.decode(ARGV[2])
local VERSION = ${FORMAT_VERSION}
local time = call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)

local function solveKey(id) return P .. 'solve:' .. id end
local function tenantKey(tenant, name) return P .. 'tenant:' .. tenant .. ':' .. name end
local function isOpen(status) return status == 'queued' or status == 'running' end

-- A full Redis refuses a script only at its first write, and never for a delete.
-- Work that was accepted, and whatever frees memory, goes on.
local function proceedWhenFull() call('DEL', P .. 'none') end
`;

/** Blobs belong to a tenant and are counted references. One that nothing refers to yet has a time to live. */
export const STORAGE = /* lua */ `
local function blobKey(tenant, id) return tenantKey(tenant, 'blob:' .. id) end
local function blobSize(id) return tonumber(string.match(id, '%d+$')) end
local function eachBlob(ids) return string.gmatch(ids or '', '%S+') end
local function addBytes(tenant, bytes)
  if bytes ~= 0 then call('INCRBY', tenantKey(tenant, 'bytes'), bytes) end
end

-- The bytes that holding these blobs would add, or nil if one is not there.
local function newBlobBytes(tenant, ids, seen)
  local bytes = 0
  for id in eachBlob(ids) do
    if not seen[id] then
      seen[id] = true
      if call('EXISTS', blobKey(tenant, id)) == 0 then return nil end
      if call('HEXISTS', tenantKey(tenant, 'blobs'), id) == 0 then bytes = bytes + blobSize(id) end
    end
  end
  return bytes
end

local function exceedsStorage(tenant, bytes)
  return (call('GET', tenantKey(tenant, 'bytes')) or 0) + bytes > input.maxTenantBytes
end

local function holdBlobs(tenant, ids)
  for id in eachBlob(ids) do
    if call('HINCRBY', tenantKey(tenant, 'blobs'), id, 1) == 1 then
      call('PERSIST', blobKey(tenant, id))
      addBytes(tenant, blobSize(id))
    end
  end
end

local function releaseBlobs(tenant, ids)
  for id in eachBlob(ids) do
    if call('HINCRBY', tenantKey(tenant, 'blobs'), id, -1) <= 0 then
      call('HDEL', tenantKey(tenant, 'blobs'), id)
      call('UNLINK', blobKey(tenant, id))
      addBytes(tenant, -blobSize(id))
    end
  end
end

-- Counts bytes that are kept in or beside a record, so that forgetting it can take them off again.
local function charge(key, tenant, bytes)
  call('HINCRBY', key, 'bytes', bytes)
  addBytes(tenant, bytes)
end
`;

/**
 * A BullMQ job is a turn: it sends one thread to claim solves. Which solves is decided only then, so
 * fairness and priority follow the state at that moment. While solves wait, turns wait too: each submission
 * and each claim offers one. A spare turn does no harm. A turn that has run out of solves lingers for a
 * moment, and waking it takes the place of a new one.
 */
export const QUEUE = /* lua */ `
local TURNS = P .. '${QUEUE_NAME}:'
local MOST_TURNS = 8
local RANKS = { high = 0, normal = 1, low = 2 }

local function queuedCount() return tonumber(call('GET', P .. 'queued') or 0) end

-- What Queue.add writes, done here so that storing and queueing are one step.
local function offerTurn()
  local waiting = call('LLEN', TURNS .. 'wait')
  if waiting >= MOST_TURNS or waiting >= queuedCount() then return false end
  local lingering = call('ZPOPMAX', P .. 'lingering')
  if lingering[1] and tonumber(lingering[2]) > now then
    call('PUBLISH', P .. 'wake', lingering[1])
    return true
  end
  local job = string.format('%d', call('INCR', TURNS .. 'id'))
  call('HSET', TURNS .. job, 'name', 'turn', 'data', '{}', 'opts', '{"attempts":0}',
    'timestamp', now, 'delay', 0, 'priority', 0)
  call('LPUSH', TURNS .. 'wait', job)
  call('ZADD', TURNS .. 'marker', 0, '0')
  return true
end

local function loadSolve(id)
  local f = call('HMGET', solveKey(id), 'tenant', 'status', 'sequence', 'priority', 'token', 'batch', 'cancel',
    'checkpointBlobs')
  if not f[1] then return nil end
  return { id = id, key = solveKey(id), tenant = f[1], status = f[2], sequence = tonumber(f[3]),
    priority = f[4], token = f[5], batch = f[6], cancel = f[7], checkpointBlobs = f[8] }
end

local function leaveStatus(solve)
  call('ZREM', tenantKey(solve.tenant, 'status:' .. solve.status), solve.id)
  if solve.status == 'running' then
    call('ZREM', P .. 'leases', solve.id)
    call('HDEL', solve.key, 'token')
  elseif solve.status == 'queued' then
    local queue = tenantKey(solve.tenant, 'queue')
    call('ZREM', queue, solve.id)
    call('DECR', P .. 'queued')
    if call('EXISTS', queue) == 0 then call('ZREM', P .. 'waiting-tenants', solve.tenant) end
  end
end

local function setStatus(solve, status)
  if solve.status then leaveStatus(solve) end
  solve.status = status
  call('HSET', solve.key, 'status', status)
  call('ZADD', tenantKey(solve.tenant, 'status:' .. status), solve.sequence, solve.id)
end

-- An interrupted solve goes before those that have not started.
local function enqueue(solve, wasInterrupted)
  local rank = wasInterrupted and -1 or RANKS[solve.priority]
  setStatus(solve, 'queued')
  call('ZADD', tenantKey(solve.tenant, 'queue'), rank * 2 ^ 48 + solve.sequence, solve.id)
  call('ZADD', P .. 'waiting-tenants', 'NX', 0, solve.tenant)
  call('INCR', P .. 'queued')
  offerTurn()
end
`;

export const SECONDS_BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300, 1800];

/** Totals for the whole deployment, which any API reports. */
export const STATISTICS = /* lua */ `
local function count(name) call('HINCRBY', P .. 'statistics', name, 1) end

local function observe(name, milliseconds)
  local bucket = 0
  for _, bound in ipairs({ ${SECONDS_BUCKETS.join(', ')} }) do
    if milliseconds > bound * 1000 then bucket = bucket + 1 end
  end
  count(name .. ':' .. bucket)
  call('HINCRBYFLOAT', P .. 'statistics', name .. ':sum', milliseconds / 1000)
end
`;

/** How solves end, are interrupted and are forgotten. */
export const ENDINGS = /* lua */ `
local function closeInBatch(solve)
  if solve.batch and call('HINCRBY', P .. 'batch:' .. solve.batch, 'open', -1) == 0 then
    call('PUBLISH', P .. 'ended', solve.batch)
  end
end

local function dropCheckpoint(solve)
  if not solve.checkpointBlobs then return end
  releaseBlobs(solve.tenant, solve.checkpointBlobs)
  call('HDEL', solve.key, 'checkpoint', 'checkpointBlobs', 'checkpointIteration')
end

-- A small solve travels with the notice of its end, a field a line, and saves its waiter a read.
local function announceEnd(solve, isSmall)
  local lines = { solve.id }
  if isSmall then
    local fields = call('HMGET', solve.key, '${SOLVE_FIELDS.join("', '")}', 'vectors')
    for i = 1, #fields do lines[i + 1] = fields[i] or '' end
  end
  call('PUBLISH', P .. 'ended', table.concat(lines, '\\n'))
end

local function endSolve(solve, status, outcome, isSmall)
  setStatus(solve, status)
  dropCheckpoint(solve)
  local expiresAt = now + input.retentionMs
  call('HSET', solve.key, 'finishedAt', now, 'expiresAt', expiresAt)
  call('ZADD', P .. 'expiry', expiresAt, 'solve:' .. solve.id)
  count('ended:' .. (outcome or status))
  closeInBatch(solve)
  announceEnd(solve, isSmall)
end

-- Queues a running solve again. With a setback, it fails instead once that has happened too often.
-- A cancelled one is queued only for the point in its checkpoint.
local function interrupt(solve, setback)
  count('interrupted:' .. (setback and setback.cause or 'shutdown'))
  local isSpent = setback and call('HINCRBY', solve.key, setback.cause, 1) >= setback.limit
  if solve.cancel and (isSpent or not solve.checkpointBlobs) then return endSolve(solve, 'cancelled') end
  if isSpent then
    call('HSET', solve.key, 'error', setback.error)
    return endSolve(solve, 'failed')
  end
  enqueue(solve, true)
  call('PUBLISH', P .. 'changed', solve.id)
end

local function forgetIdempotencyKey(tenant, key)
  if key then call('HDEL', tenantKey(tenant, 'idempotency'), key) end
end

local function forgetSolve(solve)
  local tenant = solve.tenant
  local f = call('HMGET', solve.key, 'problemBlobs', 'vectorsBlobs', 'checkpointBlobs', 'bytes', 'labelKey',
    'idempotencyKey')
  if solve.status == 'running' then call('PUBLISH', P .. 'cancel', solve.id) end
  if isOpen(solve.status) then
    closeInBatch(solve)
    call('PUBLISH', P .. 'ended', solve.id)
  end
  leaveStatus(solve)
  for i = 1, 3 do releaseBlobs(tenant, f[i]) end
  addBytes(tenant, -f[4])
  if f[5] then call('ZREM', tenantKey(tenant, 'label:' .. f[5]), solve.id) end
  forgetIdempotencyKey(tenant, f[6])
  call('ZREM', tenantKey(tenant, 'solves'), solve.id)
  call('ZREM', P .. 'expiry', 'solve:' .. solve.id)
  call('UNLINK', solve.key, solve.key .. ':trace')
  local batch = solve.batch and P .. 'batch:' .. solve.batch
  if batch and call('HINCRBY', batch, 'kept', -1) == 0 then
    forgetIdempotencyKey(tenant, call('HGET', batch, 'idempotencyKey'))
    call('DEL', batch)
  end
end

local function forgetDataset(id)
  local key = P .. 'dataset:' .. id
  local f = call('HMGET', key, 'tenant', 'dataBlobs', 'bytes')
  releaseBlobs(f[1], f[2])
  addBytes(f[1], -f[3])
  call('ZREM', tenantKey(f[1], 'datasets'), id)
  call('ZREM', P .. 'expiry', 'dataset:' .. id)
  call('UNLINK', key)
end
`;

export interface Script {
  name: string;
  lua: string;
}

export const script = (name: string, ...parts: string[]): Script => ({
  name: `nearpoint_${name}`,
  lua: BASICS + parts.join(''),
});

export const LIFECYCLE = STORAGE + QUEUE + STATISTICS + ENDINGS;
