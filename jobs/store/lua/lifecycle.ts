// How a solve's record moves between statuses. These scripts end in `reply`, which adds what must be done
// to BullMQ's jobs as a result; `SolveQueue.run` does it.
import { BEHIND, REMOVE } from '../../queue/priorities.js';
import { SECONDS_BUCKETS, SOLVE_FIELDS } from '../records.js';
import { SMALL_BYTES } from '../pack.js';
import { STORAGE } from './storage.js';

export const STATUS = /* lua */ `
local RANKS = { high = 0, normal = 1, low = 2 }
local INDEXES = { queued = K.queuedSolves, running = K.runningSolves, completed = K.completedSolves,
  cancelled = K.cancelledSolves, failed = K.failedSolves }
local moves = {}

local function isOpen(status) return status == 'queued' or status == 'running' end

local function loadSolve()
  local f = call('HMGET', K.solve, 'tenant', 'status', 'sequence', 'priority', 'token', 'batch', 'cancel',
    'checkpointBlobs')
  if f[1] ~= tenant then return nil end
  return { id = input.id, key = K.solve, status = f[2], sequence = tonumber(f[3]), priority = f[4],
    token = f[5], batch = f[6], cancel = f[7], checkpointBlobs = f[8] }
end

local function leaveStatus(solve)
  call('ZREM', INDEXES[solve.status], solve.id)
  if solve.status == 'running' then
    call('ZREM', K.running, solve.id)
    call('HDEL', solve.key, 'token')
  elseif solve.status == 'queued' then
    call('ZREM', K.waiting, solve.id)
    call('DECR', K.queued)
  end
end

local function setStatus(solve, status)
  if solve.status then leaveStatus(solve) end
  solve.status = status
  call('HSET', solve.key, 'status', status)
  call('ZADD', INDEXES[status], solve.sequence, solve.id)
end

-- An interrupted solve goes before those that have not started.
local function setWaiting(solve, wasInterrupted)
  setStatus(solve, 'queued')
  call('ZADD', K.waiting, (wasInterrupted and -1 or RANKS[solve.priority]) * 2 ^ 48 + solve.sequence, solve.id)
  call('INCR', K.queued)
end

local function removeJob(solve) moves[#moves + 1] = { solve.id, ${REMOVE} } end

-- Keeps the tenant's next solve at the front, as jobs/queue/priorities.ts describes.
local function reply(value)
  local id = call('ZRANGE', K.waiting, 0, 0)[1]
  local priority = id and 1 + call('ZCARD', K.runningSolves)
  local front, before = id and id .. ' ' .. priority or false, call('HGET', K.fronts, tenant)
  if front == before then return { value, moves } end
  local former = before and string.match(before, '%S+')
  local place = former and former ~= id and tonumber(call('ZSCORE', K.waiting, former))
  if place and place >= 0 then moves[#moves + 1] = { former, ${BEHIND} + math.floor(place / 2 ^ 48) } end
  if front then
    call('HSET', K.fronts, tenant, front)
    moves[#moves + 1] = { id, priority }
  else
    call('HDEL', K.fronts, tenant)
  end
  return { value, moves }
end
`;

/** Totals for the whole deployment, which any API reports. */
export const STATISTICS = /* lua */ `
local function count(name) call('HINCRBY', K.statistics, name, 1) end

local function observe(name, milliseconds)
  local bucket = 0
  for _, bound in ipairs({ ${SECONDS_BUCKETS.join(', ')} }) do
    if milliseconds > bound * 1000 then bucket = bucket + 1 end
  end
  count(name .. ':' .. bucket)
  call('HINCRBYFLOAT', K.statistics, name .. ':sum', milliseconds / 1000)
end
`;

const ENDINGS = /* lua */ `
-- What a solve held only while it was open: its checkpoint, its room for a result, its place in a batch.
local function closeSolve(solve)
  local f = call('HMGET', solve.key, 'reserved', 'reservedInRedis')
  if f[1] then
    addBytes(-f[1])
    call('DECRBY', K.reserved, f[2])
  end
  releaseBlobs(solve.checkpointBlobs)
  call('HDEL', solve.key, 'reserved', 'reservedInRedis', 'quota', 'checkpoint', 'checkpointBlobs',
    'checkpointIteration')
  if solve.batch and call('HINCRBY', K.batch, 'open', -1) == 0 then notify('ended', solve.batch) end
end

-- A small solve travels with the notice of its end, a field a line, and saves its waiter a read.
local function announceEnd(solve, isSmall)
  local lines = { solve.id }
  if isSmall then
    local fields = call('HMGET', solve.key, '${SOLVE_FIELDS.join("', '")}', 'vectors')
    for i = 1, #fields do lines[i + 1] = fields[i] or '' end
  end
  notify('ended', table.concat(lines, '\\n'))
end

local function endSolve(solve, status, outcome, isSmall)
  setStatus(solve, status)
  local expiresAt = now + input.retentionMs
  call('HSET', solve.key, 'finishedAt', now, 'expiresAt', expiresAt)
  call('ZADD', K.expiry, expiresAt, 'solve:' .. solve.id)
  if input.hasObjects and tonumber(call('HGET', solve.key, 'traceBytes') or 0) >= ${SMALL_BYTES} then
    call('ZADD', K.unarchived, now, solve.id)
  end
  count('ended:' .. (outcome or status))
  closeSolve(solve)
  announceEnd(solve, isSmall)
end

-- Makes a solve wait again, or with an error fails it. A cancelled one waits only for its checkpoint's point.
local function interrupt(solve, cause, error)
  if solve.status == 'running' then count('interrupted:' .. cause) end
  if solve.cancel and (error or not solve.checkpointBlobs) then return endSolve(solve, 'cancelled') end
  if error then
    call('HSET', solve.key, 'error', error)
    return endSolve(solve, 'failed')
  end
  setWaiting(solve, true)
  notify('changed', solve.id)
end
`;

export const LIFECYCLE = STORAGE + STATUS + STATISTICS + ENDINGS;
