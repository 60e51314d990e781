// What the API does to solves.
import { LIFECYCLE, QUEUE, script, STORAGE } from './prelude.js';

/** Stores and queues all of input.solves, or none. ARGV[2 + i] is the head of problem i. */
export const SUBMIT = script(
  'submit',
  STORAGE,
  QUEUE,
  /* lua */ `
local tenant, solves, once = input.tenant, input.solves, input.idempotency
local RECORD_BYTES = 1000
local earlier = once and call('HGET', tenantKey(tenant, 'idempotency'), once.key)
if earlier then return { 'repeat', earlier } end

local open = call('ZCARD', tenantKey(tenant, 'queue')) + call('ZCARD', tenantKey(tenant, 'status:running'))
if open + #solves > input.maxTenantSolves then return { 'tenant-solves' } end
if queuedCount() + #solves > input.maxQueued then return { 'queue-full' } end
local bytes, seen = 0, {}
for i, solve in ipairs(solves) do
  local added = newBlobBytes(tenant, solve.blobs, seen)
  if not added then return { 'blob-missing' } end
  bytes = bytes + added + #ARGV[2 + i] + RECORD_BYTES
end
if exceedsStorage(tenant, bytes) then return { 'tenant-bytes' } end

local sequence = call('INCRBY', tenantKey(tenant, 'sequence'), #solves) - #solves
local ids = {}
for i, solve in ipairs(solves) do
  ids[i] = solve.id
  solve.key, solve.tenant, solve.sequence = solveKey(solve.id), tenant, sequence + i
  call('HSET', solve.key, 'version', VERSION, 'tenant', tenant, 'sequence', solve.sequence, 'createdAt', now,
    'priority', solve.priority, 'about', solve.about, 'requestId', input.requestId,
    'problem', ARGV[2 + i], 'problemBlobs', solve.blobs)
  holdBlobs(tenant, solve.blobs)
  charge(solve.key, tenant, #ARGV[2 + i] + RECORD_BYTES)
  call('ZADD', tenantKey(tenant, 'solves'), solve.sequence, solve.id)
  if solve.labelKey then
    call('HSET', solve.key, 'labelKey', solve.labelKey)
    call('ZADD', tenantKey(tenant, 'label:' .. solve.labelKey), solve.sequence, solve.id)
  end
  if input.batch then call('HSET', solve.key, 'batch', input.batch.id) end
  enqueue(solve)
end

local owner = input.batch and P .. 'batch:' .. input.batch.id or solves[1].key
if input.batch then
  call('HSET', owner, 'version', VERSION, 'tenant', tenant, 'createdAt', now, 'about', input.batch.about,
    'solves', table.concat(ids, ' '), 'open', #ids, 'kept', #ids)
end
if once then
  call('HSET', owner, 'idempotencyKey', once.key)
  call('HSET', tenantKey(tenant, 'idempotency'), once.key, once.record)
end
return { 'stored', now }
`,
);

export const CANCEL = script(
  'cancel',
  LIFECYCLE,
  /* lua */ `
proceedWhenFull()
for _, id in ipairs(input.ids) do
  local solve = loadSolve(id)
  local status = solve and solve.tenant == input.tenant and solve.status
  if status == 'queued' and not solve.checkpointBlobs then
    endSolve(solve, 'cancelled')
  elseif status == 'queued' or status == 'running' then
    -- Only a worker can turn a checkpoint into a result.
    call('HSET', solve.key, 'cancel', 1)
    call('PUBLISH', P .. 'cancel', id)
  end
end
`,
);

/** Returns how many it forgot. */
export const FORGET = script(
  'forget',
  LIFECYCLE,
  /* lua */ `
proceedWhenFull()
local forgotten = 0
for _, id in ipairs(input.ids) do
  local solve = loadSolve(id)
  if solve and solve.tenant == input.tenant then
    forgetSolve(solve)
    forgotten = forgotten + 1
  end
end
return forgotten
`,
);

/**
 * A page of an index, newest first: { cursor, id, fields, id, fields, ... }. The cursor is 0 at the end.
 * With two filters it walks one index and tests the other, and gives a short page rather than take long.
 */
export const LIST = script(
  'list',
  /* lua */ `
local MOST_EXAMINED = 5000
local most = input.alsoIn and MOST_EXAMINED or input.limit + 1
local found = call('ZREVRANGEBYSCORE', input.index, input.before, '-inf', 'WITHSCORES', 'LIMIT', 0, most)
local page, taken = { 0 }, 0
for i = 1, #found, 2 do
  if not input.alsoIn or call('ZSCORE', input.alsoIn, found[i]) then
    if taken == input.limit then return page end
    taken = taken + 1
    page[#page + 1] = found[i]
    page[#page + 1] = call('HMGET', P .. input.kind .. ':' .. found[i], unpack(input.fields))
  end
  page[1] = tonumber(found[i + 1])
end
if #found < 2 * most then page[1] = 0 end
return page
`,
);

/** { status, blocks }, read together so that "done" never comes before the last entry. */
export const READ_TRACE = script(
  'trace',
  /* lua */ `
local f = call('HMGET', solveKey(input.id), 'tenant', 'status')
if f[1] ~= input.tenant then return nil end
local key = solveKey(input.id) .. ':trace'
return { f[2], call('ZRANGEBYSCORE', key, '(' .. input.after, '+inf', 'LIMIT', 0, input.blocks) }
`,
);
