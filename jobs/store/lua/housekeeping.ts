import { LIFECYCLE, script, STORAGE } from './prelude.js';

/** Requeues solves whose lease ran out, and forgets what has expired. Returns { more to do, requeued ids }. */
export const SWEEP = script(
  'sweep',
  LIFECYCLE,
  /* lua */ `
local STEP = 200
proceedWhenFull()
local function due(key) return call('ZRANGEBYSCORE', P .. key, '-inf', now, 'LIMIT', 0, STEP) end

local lapsed = input.setback and due('leases') or {}
for _, id in ipairs(lapsed) do
  local solve = loadSolve(id)
  if solve then interrupt(solve, input.setback) else call('ZREM', P .. 'leases', id) end
end

local expired = due('expiry')
for _, member in ipairs(expired) do
  local kind, id = string.match(member, '^(%a+):(.*)$')
  if call('EXISTS', P .. member) == 0 then call('ZREM', P .. 'expiry', member)
  elseif kind == 'solve' then forgetSolve(loadSolve(id))
  else forgetDataset(id) end
end

-- A worker may die between taking a turn and claiming a solve with it.
while offerTurn() do end

if input.worker then call('ZADD', P .. 'workers', now + input.leaseMs, input.worker) end
call('ZREMRANGEBYSCORE', P .. 'workers', '-inf', now)
return { #expired == STEP and 1 or 0, lapsed }
`,
);

/** Counts a request in the tenant's current minute. Returns { requests so far, milliseconds left }. */
export const COUNT_REQUEST = script(
  'countRequest',
  /* lua */ `
proceedWhenFull()
local key = tenantKey(input.tenant, 'requests')
local requests = call('INCR', key)
if requests == 1 then call('PEXPIRE', key, 60000) end
return { requests, call('PTTL', key) }
`,
);

/**
 * Adds the chunk ARGV[3] to an upload, which becomes the blob with its last chunk.
 * Returns 1 once the blob is there, 0 if more is to come, and -1 if earlier chunks were lost.
 */
export const PUT_CHUNK = script(
  'putChunk',
  STORAGE,
  /* lua */ `
local blob, upload = blobKey(input.tenant, input.id), P .. 'upload:' .. input.upload
if input.evenIfFull then proceedWhenFull() end
if call('EXISTS', blob) == 1 then
  call('UNLINK', upload)
  if call('PTTL', blob) > 0 then call('PEXPIRE', blob, input.keepMs) end
  return 1
end
if call('LLEN', upload) ~= input.chunk then return -1 end
call('RPUSH', upload, ARGV[3])
call('PEXPIRE', upload, input.keepMs)
if not input.isLast then return 0 end
call('RENAME', upload, blob)
return 1
`,
);

/** Drops those of input.blobs that nothing refers to. */
export const DISCARD_BLOBS = script(
  'discardBlobs',
  STORAGE,
  /* lua */ `
for id in eachBlob(input.blobs) do
  if call('PTTL', blobKey(input.tenant, id)) > 0 then call('UNLINK', blobKey(input.tenant, id)) end
end
`,
);
