// What workers do to solves. An attempt writes only while the solve carries its token.
import { LIFECYCLE, QUEUE, script, STATISTICS, STORAGE } from './prelude.js';

/** Takes the first solve of the tenant with the fewest running; among equals, of the one served longest ago. */
export const CLAIM = script(
  'claim',
  QUEUE,
  STATISTICS,
  /* lua */ `
local function nextTenant()
  local tenant, fewest
  for _, candidate in ipairs(call('ZRANGE', P .. 'waiting-tenants', 0, 63)) do
    local running = call('ZCARD', tenantKey(candidate, 'status:running'))
    if running == 0 then return candidate end
    if not fewest or running < fewest then tenant, fewest = candidate, running end
  end
  return tenant
end

local function claim(solve)
  setStatus(solve, 'running')
  call('ZADD', P .. 'leases', now + input.leaseMs, solve.id)
  local f = call('HMGET', solve.key, 'attempts', 'createdAt', 'startedAt', 'checkpointIteration',
    'requestId', 'about', 'problem', 'problemBlobs', 'checkpoint', 'checkpointBlobs')
  local attempt, tracedTo = (f[1] or 0) + 1, -1
  call('HSET', solve.key, 'token', input.token, 'attempts', attempt, 'startedAt', f[3] or now)
  if not f[1] then observe('wait', now - f[2]) end
  if attempt > 1 then
    -- What was traced after the checkpoint will be traced again.
    local trace = solve.key .. ':trace'
    call('ZREMRANGEBYSCORE', trace, '(' .. (f[4] or -1), '+inf')
    tracedTo = tonumber(call('ZRANGE', trace, -1, -1, 'WITHSCORES')[2] or -1)
  end
  return { solve.id, solve.tenant, attempt, tracedTo, solve.cancel and 1 or 0, unpack(f, 5) }
end

proceedWhenFull()
local claims = {}
for i = 1, input.most do
  local tenant = nextTenant()
  if not tenant then break end
  call('ZADD', P .. 'waiting-tenants', time[1] * 1e6 + time[2] + i, tenant)
  local first = call('ZRANGE', tenantKey(tenant, 'queue'), 0, 0)[1] or ''
  local solve = loadSolve(first)
  -- One that was evicted, or removed by hand, must not block those behind it.
  if solve then claims[#claims + 1] = claim(solve)
  else leaveStatus({ id = first, tenant = tenant, status = 'queued' }) end
end
if #claims == 0 and input.lingerMs > 0 then
  call('ZADD', P .. 'lingering', now + input.lingerMs, input.turn)
  call('PEXPIRE', P .. 'lingering', input.lingerMs)
else
  call('ZREM', P .. 'lingering', input.turn)
  offerTurn()
end
return claims
`,
);

/** Ends the script with 'lost' unless this attempt holds the solve. ARGV[3] is a block of the trace. */
const RECORD_PROGRESS = /* lua */ `
proceedWhenFull()
local solve = loadSolve(input.id)
if not solve or solve.token ~= input.token then return 'lost' end
if not newBlobBytes(solve.tenant, input.blobs, {}) then return 'blob-missing' end
if input.progress then call('HSET', solve.key, 'progress', input.progress) end
if input.tracedTo and call('ZADD', solve.key .. ':trace', input.tracedTo, ARGV[3]) == 1 then
  charge(solve.key, solve.tenant, #ARGV[3])
end
`;

/** Renews the lease. ARGV[4] is the head of a checkpoint. */
export const REPORT = script(
  'report',
  STORAGE,
  QUEUE,
  RECORD_PROGRESS,
  /* lua */ `
call('ZADD', P .. 'leases', now + input.leaseMs, solve.id)
if input.checkpointIteration then
  holdBlobs(solve.tenant, input.blobs)
  releaseBlobs(solve.tenant, solve.checkpointBlobs)
  call('HSET', solve.key, 'checkpoint', ARGV[4], 'checkpointBlobs', input.blobs,
    'checkpointIteration', input.checkpointIteration)
end
if input.tracedTo then call('PUBLISH', P .. 'changed', solve.id) end
return solve.cancel and 'cancel' or 'ok'
`,
);

/** ARGV[4] is the head of the result's vectors, and ARGV[5] the rest of the result as JSON. */
export const FINISH = script(
  'finish',
  LIFECYCLE,
  RECORD_PROGRESS,
  /* lua */ `
if input.outcome then
  holdBlobs(solve.tenant, input.blobs)
  call('HSET', solve.key, 'vectors', ARGV[4], 'vectorsBlobs', input.blobs, 'result', ARGV[5])
  charge(solve.key, solve.tenant, #ARGV[4] + #ARGV[5])
  observe('solve', input.seconds * 1000)
end
if input.error then call('HSET', solve.key, 'error', input.error) end
local isSmall = input.outcome and input.blobs == '' and #ARGV[4] + #ARGV[5] < 4096 and not solve.batch
endSolve(solve, input.status, input.outcome, isSmall)
return 'ok'
`,
);

export const HAND_BACK = script(
  'handBack',
  LIFECYCLE,
  RECORD_PROGRESS,
  /* lua */ `
interrupt(solve, input.setback)
return 'ok'
`,
);

export const RELEASE = script(
  'release',
  LIFECYCLE,
  RECORD_PROGRESS,
  /* lua */ `
local isNew = call('HINCRBY', solve.key, 'attempts', -1) == 0
if isNew then call('HDEL', solve.key, 'startedAt') end
if solve.cancel and not solve.checkpointBlobs then endSolve(solve, 'cancelled')
else enqueue(solve, not isNew) end
return 'ok'
`,
);
