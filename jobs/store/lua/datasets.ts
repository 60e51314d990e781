import { LIFECYCLE, script, STORAGE } from './prelude.js';

const KEEP = /* lua */ `
local key = P .. 'dataset:' .. input.id
local function keep()
  local expiresAt = now + input.retentionMs
  call('HSET', key, 'expiresAt', expiresAt)
  call('ZADD', P .. 'expiry', expiresAt, 'dataset:' .. input.id)
end
`;

/** ARGV[3] is the head of the data, and ARGV[4] its description as JSON. */
export const ADD_DATASET = script(
  'addDataset',
  STORAGE,
  KEEP,
  /* lua */ `
local tenant, ownBytes = input.tenant, #ARGV[3] + #ARGV[4]
local added = newBlobBytes(tenant, input.blobs, {})
if not added then return { 'blob-missing' } end
if exceedsStorage(tenant, added + ownBytes) then return { 'tenant-bytes' } end
call('HSET', key, 'version', VERSION, 'tenant', tenant, 'createdAt', now,
  'data', ARGV[3], 'dataBlobs', input.blobs, 'about', ARGV[4])
holdBlobs(tenant, input.blobs)
charge(key, tenant, ownBytes)
call('ZADD', tenantKey(tenant, 'datasets'), call('INCR', tenantKey(tenant, 'sequence')), input.id)
keep()
return { 'stored', now }
`,
);

/** Returns { head, blobs }, and starts the dataset's retention anew. */
export const USE_DATASET = script(
  'useDataset',
  KEEP,
  /* lua */ `
if call('HGET', key, 'tenant') ~= input.tenant then return nil end
proceedWhenFull()
keep()
return call('HMGET', key, 'data', 'dataBlobs')
`,
);

export const FORGET_DATASET = script(
  'forgetDataset',
  LIFECYCLE,
  /* lua */ `
if call('HGET', P .. 'dataset:' .. input.id, 'tenant') ~= input.tenant then return 0 end
proceedWhenFull()
forgetDataset(input.id)
return 1
`,
);
