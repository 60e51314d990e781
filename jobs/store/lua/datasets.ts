import { script } from './script.js';
import { STORAGE } from './storage.js';

const KEEP = /* lua */ `
local function keep()
  local expiresAt = now + input.retentionMs
  call('HSET', K.dataset, 'expiresAt', expiresAt)
  call('ZADD', K.expiry, expiresAt, 'dataset:' .. input.id)
end
`;

/** ARGV[3] is the head of the data, and ARGV[4] its description as JSON. */
export const ADD_DATASET = script(
  'addDataset',
  STORAGE,
  KEEP,
  /* lua */ `
local ownBytes, blobBytes = #ARGV[3] + #ARGV[4], newBlobBytes(input.blobs)
if not blobBytes then return { 'blob-missing' } end
if tenantLacks(blobBytes + ownBytes, input.maxTenantBytes) then return { 'tenant-bytes' } end
if redisLacks(ownBytes) then return { 'redis-full' } end
call('HSET', K.dataset, 'version', VERSION, 'tenant', tenant, 'createdAt', now,
  'data', ARGV[3], 'dataBlobs', input.blobs, 'about', ARGV[4])
holdBlobs(input.blobs)
charge(K.dataset, ownBytes)
call('ZADD', K.datasets, call('INCR', K.sequence), input.id)
keep()
return { 'stored', now }
`,
);

/** Returns { head, blobs }, and starts the dataset's retention anew. */
export const USE_DATASET = script(
  'useDataset',
  KEEP,
  /* lua */ `
if call('HGET', K.dataset, 'tenant') ~= tenant then return nil end
proceedWhenFull()
keep()
return call('HMGET', K.dataset, 'data', 'dataBlobs')
`,
);

export const FORGET_DATASET = script(
  'forgetDataset',
  STORAGE,
  /* lua */ `
local f = call('HMGET', K.dataset, 'tenant', 'dataBlobs', 'bytes', 'expiresAt')
if f[1] ~= tenant or (input.onlyIfExpired and tonumber(f[4]) > now) then return 0 end
proceedWhenFull()
releaseBlobs(f[2])
addBytes(-f[3])
call('ZREM', K.datasets, input.id)
call('ZREM', K.expiry, 'dataset:' .. input.id)
call('UNLINK', K.dataset)
return 1
`,
);
