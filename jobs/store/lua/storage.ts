// Bytes and blobs. A blob belongs to a tenant and is a counted reference; at 0 it is listed for the sweep.
import { script } from './script.js';

/** BullMQ cannot hand out jobs in a full Redis, so new work is refused while this share is still free. */
const HEADROOM = 0.1;

export const STORAGE = /* lua */ `
local function blobSize(id) return tonumber(string.match(id, '%d+$')) end
local function eachBlob(ids) return string.gmatch(ids or '', '%S+') end
local function listUnused(id, due) call('ZADD', K.unused, due, tenant .. ' ' .. id) end
local function addBytes(bytes)
  if bytes ~= 0 then call('INCRBY', K.bytes, bytes) end
end

-- Counts bytes that are kept in or beside a record, so that forgetting it can take them off again.
local function charge(key, bytes)
  call('HINCRBY', key, 'bytes', bytes)
  addBytes(bytes)
end

local function tenantLacks(bytes, quota) return (call('GET', K.bytes) or 0) + bytes > quota end

local function redisLacks(bytes)
  local info = redis.pcall('INFO', 'memory')
  if type(info) ~= 'string' then return false end
  local function figure(name) return tonumber(string.match(info, '\\n' .. name .. ':(%d+)') or 0) end
  local most = figure('maxmemory')
  if most == 0 then return false end
  local used = figure('used_memory') - figure('mem_not_counted_for_evict') + (call('GET', K.reserved) or 0)
  return used + bytes > ${1 - HEADROOM} * most
end

-- The bytes that holding these blobs would add, or nil if one is not there.
local function newBlobBytes(ids)
  local bytes = 0
  for id in eachBlob(ids) do
    local holders = call('HGET', K.blobs, id)
    if not holders then return nil end
    if holders == '0' then bytes = bytes + blobSize(id) end
  end
  return bytes
end

local function holdBlob(id, holders)
  if call('HINCRBY', K.blobs, id, holders) > holders then return end
  call('ZREM', K.unused, tenant .. ' ' .. id)
  addBytes(blobSize(id))
end

local function holdBlobs(ids)
  for id in eachBlob(ids) do holdBlob(id, 1) end
end

local function releaseBlobs(ids)
  for id in eachBlob(ids) do
    if call('HINCRBY', K.blobs, id, -1) <= 0 then
      listUnused(id, now)
      addBytes(-blobSize(id))
    end
  end
end
`;

/** Returns those of input.blobs that are not there. Those that nothing refers to get input.keepMs to live. */
export const KEEP_BLOBS = script(
  'keepBlobs',
  STORAGE,
  /* lua */ `
proceedWhenFull()
local missing = {}
for id in eachBlob(input.blobs) do
  local holders = call('HGET', K.blobs, id)
  if not holders then missing[#missing + 1] = id
  elseif holders == '0' then listUnused(id, now + input.keepMs) end
end
return missing
`,
);

/** Returns 1 if Redis has room for input.bytes of new work. */
export const HAS_ROOM = script('hasRoom', STORAGE, 'return redisLacks(input.bytes) and 0 or 1');

/** Makes the list in the extra key the blob, unless another upload was first or chunks of it were lost. */
export const PUT_CHUNKS = script(
  'putChunks',
  STORAGE,
  /* lua */ `
proceedWhenFull()
local upload = extraKey(1)
if call('LLEN', upload) ~= input.chunks or call('HSETNX', K.blobs, input.id, 0) == 0 then
  return call('UNLINK', upload)
end
call('RENAME', upload, K.blob)
call('PERSIST', K.blob)
listUnused(input.id, now + input.keepMs)
`,
);

/** An object is listed as garbage before it is written, so that no crash leaves one that nothing knows of. */
export const PLAN_OBJECT = script(
  'planObject',
  /* lua */ `
proceedWhenFull()
call('ZADD', K.garbage, now + input.uploadMs, input.object)
`,
);

/** Makes the object the blob, unless another upload was first or the sweep may have deleted it. */
export const PUT_OBJECT = script(
  'putObject',
  STORAGE,
  /* lua */ `
proceedWhenFull()
if tonumber(call('ZSCORE', K.garbage, input.object) or 0) <= now then return end
if call('HSETNX', K.blobs, input.id, 0) == 0 then return call('ZADD', K.garbage, now, input.object) end
call('HSET', K.objects, input.id, input.object)
call('ZREM', K.garbage, input.object)
listUnused(input.id, now + input.keepMs)
`,
);

/** An object outlives its blob by input.graceMs, in which a failover could bring the blob back. */
export const DROP_BLOB = script(
  'dropBlob',
  /* lua */ `
proceedWhenFull()
local member = tenant .. ' ' .. input.id
local due = call('ZSCORE', K.unused, member)
if not due or tonumber(due) > now then return end
call('ZREM', K.unused, member)
if tonumber(call('HGET', K.blobs, input.id) or 0) > 0 then return end
local object = call('HGET', K.objects, input.id)
if object then call('ZADD', K.garbage, now + input.graceMs, object) end
call('HDEL', K.objects, input.id)
call('HDEL', K.blobs, input.id)
call('UNLINK', K.blob)
`,
);
