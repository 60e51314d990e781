// Opens format 1, whose records are read as they are, but whose open solves lay in queues and leases of its
// own. Each solve moves in one step, and what is left to do shows in the old keys, so a kill loses nothing.
import type { SolveQueue } from '../queue/queue.js';
import { type Database, STEP } from './database.js';
import { LIFECYCLE } from './lua/lifecycle.js';
import { script } from './lua/script.js';

/** The extra key is the old list that holds the solve. */
const ADOPT = script(
  'adopt',
  LIFECYCLE,
  /* lua */ `
proceedWhenFull()
if call('ZREM', extraKey(1), input.id) == 0 then return reply(0) end
local solve = loadSolve()
if not solve or not isOpen(solve.status) or call('ZSCORE', K.running, solve.id) then return reply(0) end
if solve.status == 'running' then interrupt(solve, 'worker-lost')
else setWaiting(solve, call('HEXISTS', solve.key, 'startedAt') == 1) end
call('ZADD', K.unqueued, now, solve.id)
return reply(1)
`,
);

const FORGET_TENANT = script(
  'forgetTenant',
  /* lua */ `
if call('EXISTS', extraKey(1)) == 0 then call('ZREM', extraKey(2), tenant) end
`,
);

async function adoptAll(db: Database, queue: SolveQueue, list: string): Promise<number> {
  let moved = 0;
  for (;;) {
    const ids = await db.send((redis) => redis.zrange(db.prefix + list, 0, String(STEP - 1)));
    if (ids.length === 0) return moved;
    const solves = await Promise.all(ids.map((id) => db.locate(id)));
    const adopt = (id: string, i: number) =>
      queue.run<number>(ADOPT, { tenant: '', id, ...solves[i] }, { keys: [list] });
    for (const count of await Promise.all(ids.map(adopt))) moved += count;
  }
}

/** Returns how many solves it moved. On a store of format 2 it costs one command. */
export async function migrate(db: Database, queue: SolveQueue): Promise<number> {
  const old = ['leases', 'waiting-tenants', 'turns:id', 'turns:meta'].map((name) => db.prefix + name);
  if (!(await db.send((redis) => redis.exists(old)))) return 0;
  let moved = await adoptAll(db, queue, 'leases');
  for (const tenant of await db.send((redis) => redis.zrange(`${db.prefix}waiting-tenants`, 0, '-1'))) {
    moved += await adoptAll(db, queue, `tenant:${tenant}:queue`);
    await db.run(FORGET_TENANT, { tenant }, { keys: [`tenant:${tenant}:queue`, 'waiting-tenants'] });
  }
  await queue.obliterate('turns');
  return moved;
}
