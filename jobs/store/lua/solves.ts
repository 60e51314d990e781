// What the API does to solves.
import { LIFECYCLE, STATUS } from './lifecycle.js';
import { script } from './script.js';
import { STORAGE } from './storage.js';

/**
 * Stores all of input.solves, or none. ARGV[2 + i] is the head of problem i, and extra key i its record;
 * the keys of labels follow. Sent again after a lost reply, it changes nothing.
 */
export const SUBMIT = script(
  'submit',
  STORAGE,
  STATUS,
  /* lua */ `
local solves, once = input.solves, input.idempotency
local storedAt = call('HGET', extraKey(1), 'createdAt')
if storedAt then return reply({ 'stored', storedAt }) end
local earlier = once and call('HGET', K.idempotency, once.key)
if earlier then return reply({ 'repeat', earlier }) end

local open = call('ZCARD', K.queuedSolves) + call('ZCARD', K.runningSolves)
if open + #solves > input.maxTenantSolves then return reply({ 'tenant-solves' }) end
if (call('GET', K.queued) or 0) + #solves > input.maxQueued then return reply({ 'queue-full' }) end
local blobBytes, ownBytes, reserved, reservedInRedis = newBlobBytes(input.blobs), 0, 0, 0
if not blobBytes then return reply({ 'blob-missing' }) end
for _, solve in ipairs(solves) do
  ownBytes = ownBytes + solve.bytes
  reserved = reserved + solve.reserved
  reservedInRedis = reservedInRedis + solve.reservedInRedis
end
if tenantLacks(blobBytes + ownBytes + reserved, input.maxTenantBytes) then return reply({ 'tenant-bytes' }) end
if redisLacks(ownBytes + reservedInRedis) then return reply({ 'redis-full' }) end

local sequence = call('INCRBY', K.sequence, #solves) - #solves
addBytes(ownBytes + reserved)
call('INCRBY', K.reserved, reservedInRedis)
for id, holders in pairs(input.holders) do holdBlob(id, holders) end
local ids = {}
for i, solve in ipairs(solves) do
  ids[i] = solve.id
  solve.key, solve.sequence = extraKey(i), sequence + i
  call('HSET', solve.key, 'version', VERSION, 'tenant', tenant, 'sequence', solve.sequence, 'createdAt', now,
    'priority', solve.priority, 'about', solve.about, 'requestId', input.requestId,
    'problem', ARGV[2 + i], 'problemBlobs', solve.blobs, 'bytes', solve.bytes,
    'reserved', solve.reserved, 'reservedInRedis', solve.reservedInRedis, 'quota', input.maxTenantBytes)
  call('ZADD', K.solves, solve.sequence, solve.id)
  call('ZADD', K.unqueued, now + input.queueWithinMs, solve.id)
  if solve.labelKey then
    call('HSET', solve.key, 'labelKey', solve.labelKey)
    call('ZADD', extraKey(#solves + solve.label), solve.sequence, solve.id)
  end
  if input.batch then call('HSET', solve.key, 'batch', input.batch) end
  setWaiting(solve)
end

if input.batch then
  call('HSET', K.batch, 'version', VERSION, 'tenant', tenant, 'createdAt', now, 'about', input.batchAbout,
    'solves', table.concat(ids, ' '), 'open', #ids, 'kept', #ids)
end
if once then
  call('HSET', input.batch and K.batch or extraKey(1), 'idempotencyKey', once.key)
  call('HSET', K.idempotency, once.key, once.record)
end
return reply({ 'stored', now })
`,
);

export const CANCEL = script(
  'cancel',
  LIFECYCLE,
  /* lua */ `
proceedWhenFull()
local solve = loadSolve()
if not solve or not isOpen(solve.status) then return reply(0) end
if solve.status == 'queued' and not solve.checkpointBlobs then
  endSolve(solve, 'cancelled')
  removeJob(solve)
else
  -- Only a worker can turn a checkpoint into a result.
  call('HSET', solve.key, 'cancel', 1)
  notify('cancel', solve.id)
end
return reply(1)
`,
);

/** Replies 1 if the solve was there. */
export const FORGET = script(
  'forget',
  LIFECYCLE,
  /* lua */ `
proceedWhenFull()
local solve = loadSolve()
if not solve then return reply(0) end
local function forgetIdempotencyKey(owner)
  local key = call('HGET', owner, 'idempotencyKey')
  if key then call('HDEL', K.idempotency, key) end
end

if solve.status == 'running' then notify('cancel', solve.id) end
if solve.status == 'queued' or solve.status == 'failed' then removeJob(solve) end
if isOpen(solve.status) then
  closeSolve(solve)
  notify('ended', solve.id)
end
leaveStatus(solve)
local f = call('HMGET', solve.key, 'problemBlobs', 'vectorsBlobs', 'traceBlob', 'bytes')
for i = 1, 3 do releaseBlobs(f[i]) end
addBytes(-f[4])
forgetIdempotencyKey(solve.key)
call('ZREM', K.label, solve.id)
call('ZREM', K.solves, solve.id)
call('ZREM', K.expiry, 'solve:' .. solve.id)
call('UNLINK', solve.key, K.trace)
if solve.batch and call('HINCRBY', K.batch, 'kept', -1) == 0 then
  forgetIdempotencyKey(K.batch)
  call('DEL', K.batch)
end
return reply(1)
`,
);

/** { status, blocks, the blob if it is archived }, read together so that "done" never comes too early. */
export const READ_TRACE = script(
  'trace',
  /* lua */ `
local f = call('HMGET', K.solve, 'tenant', 'status', 'traceBlob')
if f[1] ~= tenant then return nil end
return { f[2], call('ZRANGEBYSCORE', K.trace, '(' .. input.after, '+inf', 'LIMIT', 0, input.blocks), f[3] }
`,
);

/** Puts the blob input.blobs in place of the blocks of an ended solve's trace. Returns nil if it has gone. */
export const ARCHIVE_TRACE = script(
  'archiveTrace',
  STORAGE,
  /* lua */ `
proceedWhenFull()
local f = call('HMGET', K.solve, 'traceBytes', 'traceBlob')
if not f[1] or f[2] then return 0 end
if not newBlobBytes(input.blobs) then return nil end
holdBlobs(input.blobs)
call('HSET', K.solve, 'traceBlob', input.blobs)
charge(K.solve, -f[1])
call('UNLINK', K.trace)
return 1
`,
);
