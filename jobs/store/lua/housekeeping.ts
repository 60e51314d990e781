import { script } from './script.js';
import { STORAGE } from './storage.js';

/** The first members of the extra key whose time has come, by Redis's clock. */
export const DUE = script(
  'due',
  /* lua */ `
return call('ZRANGEBYSCORE', extraKey(1), '-inf', now, 'LIMIT', 0, input.most)
`,
);

/** Returns 1 to one caller in each period, so that a chore's cost does not grow with the processes. */
export const TAKE_CHORE = script(
  'takeChore',
  /* lua */ `
proceedWhenFull()
if tonumber(call('HGET', K.chores, input.chore) or 0) > now then return 0 end
call('HSET', K.chores, input.chore, now + input.periodMs)
return 1
`,
);

export const COUNT_WORKERS = script(
  'countWorkers',
  /* lua */ `
proceedWhenFull()
if input.worker then call('ZADD', K.workers, now + input.leaseMs, input.worker) end
call('ZREMRANGEBYSCORE', K.workers, '-inf', now)
`,
);

/** Tries what serving needs, and marks the store as of this format. Returns { its format, workers, fault }. */
export const PROBE = script(
  'probe',
  STORAGE,
  /* lua */ `
local format = math.max(VERSION, tonumber(call('GET', K.format) or 0))
if format > VERSION then return { format, 0 } end
proceedWhenFull()
call('SET', K.format, VERSION)
local fault = type(notify('changed', '')) == 'table' and 'no-notices' or redisLacks(0) and 'redis-full'
return { format, call('ZCARD', K.workers), fault }
`,
);

/** Counts a request in the tenant's current minute. Returns { requests so far, milliseconds left }. */
export const COUNT_REQUEST = script(
  'countRequest',
  /* lua */ `
proceedWhenFull()
local requests = call('INCR', K.requests)
if requests == 1 then call('PEXPIRE', K.requests, 60000) end
return { requests, call('PTTL', K.requests) }
`,
);
