// Brings jobs and records back in line after a crash, a failover, or an operator's hand in the queue.
import type { Logger } from 'pino';
import { failure } from '../store/attempts.js';
import type { Database, Located } from '../store/database.js';
import { INTERRUPT } from '../store/lua/attempts.js';
import { STATUS } from '../store/lua/lifecycle.js';
import { script } from '../store/lua/script.js';
import { MOST_LOSSES } from './consumer.js';
import { priorityBehind } from './priorities.js';
import type { SolveQueue } from './queue.js';

const WORKER_LOST = `The worker running this solve was lost ${MOST_LOSSES} times. The solve may need more memory than it has.`;

/** Takes a solve that was evicted, or removed by hand, out of the way of those behind it. */
const PASS_OVER = script(
  'passOver',
  STATUS,
  /* lua */ `
proceedWhenFull()
local solve = loadSolve()
if not solve then leaveStatus({ id = input.id, status = 'queued' })
elseif solve.status ~= 'queued' then call('ZREM', K.waiting, input.id) end
return reply(0)
`,
);

/**
 * Only the running solves and each tenant's front need watching: every other solve comes to the front in
 * its turn. A record is always read before its job, and changed only if its token is still the same.
 */
export class Mender {
  constructor(
    private readonly db: Database,
    private readonly queue: SolveQueue,
    private readonly log: Logger,
  ) {}

  async mendJobs(): Promise<void> {
    const { db } = this;
    await db.drain('unqueued', (ids) => this.addMissing(ids));
    const running = await db.send((redis) => redis.zrange(`${db.prefix}running`, 0, '-1'));
    await Promise.all(running.map((id) => this.checkRunning(id)));
    const fronts = await db.send((redis) => redis.hgetall(`${db.prefix}fronts`));
    await Promise.all(Object.entries(fronts).map(([tenant, front]) => this.checkFront(tenant, front)));
  }

  private async addMissing(ids: string[]): Promise<void> {
    const solves = await Promise.all(ids.map((id) => this.db.locate(id)));
    const waiting = solves.filter((solve): solve is Located => solve?.status === 'queued');
    await this.queue.add(waiting.map((solve) => ({ ...solve, priority: priorityBehind(solve.priority) })));
  }

  private async checkRunning(id: string): Promise<void> {
    const { db } = this;
    const solve = await db.locate(id);
    if (!solve) return void (await db.send((redis) => redis.zrem(`${db.prefix}running`, id)));
    if (solve.status !== 'running') return;
    const state = await db.send(() => this.queue.jobs.getJobState(id));
    if (state === 'active') return;
    if ((await this.interrupt(solve)) === 'ok') this.log.warn({ solveId: id }, 'solve lost its worker');
  }

  private async checkFront(tenant: string, front: string): Promise<void> {
    const [id, wanted] = front.split(' ');
    const solve = await this.db.locate(id);
    if (solve?.status !== 'queued') return this.queue.run(PASS_OVER, { tenant, id });
    const job = await this.db.send(() => this.queue.jobs.getJob(id));
    const priority = Number(wanted);
    if (!job?.finishedOn)
      return job?.priority === priority ? undefined : this.queue.place({ id, tenant, priority });
    const reason = job.failedReason ?? 'its job was ended by hand';
    const error =
      job.stalledCounter >= MOST_LOSSES
        ? failure('worker-lost', WORKER_LOST)
        : failure('crashed', `The solve could not be run: ${reason}`);
    await this.interrupt(solve, error);
  }

  private interrupt({ id, tenant, batch, token }: Located, error?: string): Promise<string> {
    const input = { id, tenant, batch, token: token ?? undefined, cause: 'worker-lost', error };
    return this.queue.run(INTERRUPT, input);
  }
}
