// What workers do to solves. An attempt writes only while the solve carries its token.
import { SMALL_BYTES } from '../pack.js';
import { LIFECYCLE, STATISTICS, STATUS } from './lifecycle.js';
import { script } from './script.js';
import { STORAGE } from './storage.js';

/** BullMQ has given this worker the solve's job, so any attempt that still holds the solve is lost. */
export const CLAIM = script(
  'claim',
  STATUS,
  STATISTICS,
  /* lua */ `
proceedWhenFull()
local solve = loadSolve()
if not solve or not isOpen(solve.status) then
  call('ZREM', K.waiting, input.id)
  return reply(false)
end
local f = call('HMGET', solve.key, 'attempts', 'createdAt', 'startedAt', 'checkpointIteration',
  'batch', 'requestId', 'about', 'problem', 'problemBlobs', 'checkpoint', 'checkpointBlobs')
local isRepeat = solve.token == input.token
local attempt, tracedTo = (f[1] or 0) + (isRepeat and 0 or 1), -1
local tookOver = solve.status == 'running' and not isRepeat
if tookOver then count('interrupted:worker-lost') end
if not f[1] then observe('wait', now - f[2]) end
setStatus(solve, 'running')
call('ZADD', K.running, now, solve.id)
call('HSET', solve.key, 'token', input.token, 'attempts', attempt, 'startedAt', f[3] or now)
if attempt > 1 then
  -- What was traced after the checkpoint will be traced again.
  call('ZREMRANGEBYSCORE', K.trace, '(' .. (f[4] or -1), '+inf')
  tracedTo = tonumber(call('ZRANGE', K.trace, -1, -1, 'WITHSCORES')[2] or -1)
end
return reply({ attempt, tracedTo, solve.cancel and 1 or 0, tookOver and 1 or 0, unpack(f, 5) })
`,
);

/** ARGV[3] is a block of the trace. Beyond the part that was reserved, a trace has what room there is. */
const PROGRESS = /* lua */ `
local function addToTrace(block)
  if call('ZADD', K.trace, input.tracedTo, block) == 0 then return end
  call('HINCRBY', K.solve, 'traceBytes', #block)
  charge(K.solve, #block)
end

local function recordProgress(isLast)
  if input.progress then call('HSET', K.solve, 'progress', input.progress) end
  if not input.tracedTo then return end
  local f, bytes = call('HMGET', K.solve, 'traceBytes', 'quota'), #ARGV[3]
  local isReserved = (f[1] or 0) + bytes <= ${SMALL_BYTES}
  if isReserved or not (tenantLacks(bytes, tonumber(f[2]) or math.huge) or redisLacks(bytes)) then
    return addToTrace(ARGV[3])
  end
  call('HSET', K.solve, 'traceCut', 1)
  if isLast then addToTrace('[' .. input.progress .. ']') end
end
`;

/** Stores progress. ARGV[4] is the head of a checkpoint. */
export const REPORT = script(
  'report',
  STORAGE,
  PROGRESS,
  /* lua */ `
proceedWhenFull()
local f = call('HMGET', K.solve, 'token', 'cancel', 'checkpointBlobs')
if f[1] ~= input.token then return 'lost' end
if not newBlobBytes(input.blobs) then return 'blob-missing' end
recordProgress()
if input.checkpointIteration then
  holdBlobs(input.blobs)
  releaseBlobs(f[3])
  call('HSET', K.solve, 'checkpoint', ARGV[4], 'checkpointBlobs', input.blobs,
    'checkpointIteration', input.checkpointIteration)
end
if input.tracedTo then notify('changed', input.id) end
return f[2] and 'cancel' or 'ok'
`,
);

/** ARGV[4] is the head of the result's vectors, and ARGV[5] the rest of the result as JSON. */
export const FINISH = script(
  'finish',
  LIFECYCLE,
  PROGRESS,
  /* lua */ `
proceedWhenFull()
local solve = loadSolve()
if not solve or solve.token ~= input.token then return reply('lost') end
if not newBlobBytes(input.blobs) then return reply('blob-missing') end
recordProgress(true)
if input.outcome then
  holdBlobs(input.blobs)
  call('HSET', solve.key, 'vectors', ARGV[4], 'vectorsBlobs', input.blobs, 'result', ARGV[5])
  charge(solve.key, #ARGV[4] + #ARGV[5])
  observe('solve', input.seconds * 1000)
end
if input.error then call('HSET', solve.key, 'error', input.error) end
local isSmall = input.outcome and input.blobs == '' and #ARGV[4] + #ARGV[5] < ${SMALL_BYTES} and not solve.batch
endSolve(solve, input.status, input.outcome, isSmall)
return reply('ok')
`,
);

/** Without a token, it applies to a solve that waits. */
export const INTERRUPT = script(
  'interrupt',
  LIFECYCLE,
  /* lua */ `
proceedWhenFull()
local solve = loadSolve()
if not solve or not isOpen(solve.status) or solve.token ~= (input.token or false) then return reply('lost') end
interrupt(solve, input.cause, input.error)
return reply('ok')
`,
);
