// What workers do to solves. An attempt writes only while the solve carries its token.
import { LIFECYCLE, QUEUE, script, STATISTICS, STORAGE } from './prelude.js';

/** Takes the first solve of the tenant with the fewest running; among equals, of the one served longest ago. */
export const CLAIM = script(
  'claim',
  QUEUE,
  STATISTICS,
  /* lua */ `
proceedWhenFull()
local tenant, fewest
for _, candidate in ipairs(call('ZRANGE', P .. 'waiting-tenants', 0, 63)) do
  local running = call('ZCARD', tenantKey(candidate, 'status:running'))
  if not fewest or running < fewest then tenant, fewest = candidate, running end
  if running == 0 then break end
end
if not tenant then return nil end
call('ZADD', P .. 'waiting-tenants', time[1] * 1e6 + time[2], tenant)

local first = call('ZRANGE', tenantKey(tenant, 'queue'), 0, 0)[1] or ''
local solve = loadSolve(first)
if not solve then
  -- Evicted, or removed by hand: it must not block those behind it.
  leaveStatus({ id = first, tenant = tenant, status = 'queued' })
  offerTurn()
  return nil
end
setStatus(solve, 'running')
offerTurn()
call('HSET', solve.key, 'token', input.token)
call('ZADD', P .. 'leases', now + input.leaseMs, solve.id)
local f = call('HMGET', solve.key, 'createdAt', 'checkpointIteration', 'requestId', 'about',
  'problem', 'problemBlobs', 'checkpoint', 'checkpointBlobs')
local attempt, tracedTo = call('HINCRBY', solve.key, 'attempts', 1), -1
if attempt == 1 then
  call('HSET', solve.key, 'startedAt', now)
  observe('wait', now - f[1])
else
  -- What was traced after the checkpoint will be traced again.
  local trace = solve.key .. ':trace'
  call('ZREMRANGEBYSCORE', trace, '(' .. (f[2] or -1), '+inf')
  tracedTo = tonumber(call('ZRANGE', trace, -1, -1, 'WITHSCORES')[2] or -1)
end
return { solve.id, tenant, attempt, tracedTo, f[3], f[4], f[5], f[6], f[7], f[8] }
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
