import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { removeFolder, startProcess, temporaryFolder } from '../../scripts/support/processes.mjs';
import { crawlingObjective, crawlingProblem, deployment, expectClose, smallProblem } from './harness.js';
import { startForTest, TROUBLE_PLUGIN, until, useRedis, useService } from './harness.js';

const redis = useRedis();
const QUICK = { NEARPOINT_LEASE_SECONDS: '2', NEARPOINT_CHECKPOINT_SECONDS: '0.1' };

describe('a solve that misbehaves', () => {
  const api = useService(redis, {
    ...QUICK,
    NEARPOINT_PLUGINS: TROUBLE_PLUGIN,
    NEARPOINT_THREAD_HEAP_MB: '64',
  });
  const trouble = (kind, more, stop) => ({
    dimension: 2,
    objective: [{ type: 'trouble', kind, ...more }],
    stop,
  });

  test('comes from a plugin, which the catalog and the document show', async () => {
    expectClose((await api.solve(trouble('none'))).result.x, [1, 1]);
    expect((await api.get('/v1/catalog')).body.objectives.map(({ type }) => type)).toContain('trouble');
    expect((await (await fetch(`${api.url}/openapi.json`)).json()).components.schemas).toHaveProperty(
      'TroubleTerm',
    );
  });

  test.each([
    ['throw', 'the plugin broke'],
    ['exit', 'exited with code 7'],
    ['hoard', 'ran out of memory'],
  ])('by %s fails alone, after three attempts', async (kind, cause) => {
    const [bad, good] = [await api.submit(trouble(kind)), await api.submit(smallProblem())];
    const error = { code: 'crashed', message: expect.stringContaining(cause) };
    expect(await api.ended(bad)).toMatchObject({ status: 'failed', attempts: 3, result: null, error });
    expect(await api.ended(good)).toMatchObject({ status: 'completed', attempts: 1 });
  });

  test('is counted in the metrics each time that it crashes', async () => {
    const crashes = async () => Number(/cause="crashed"} (\d+)/.exec((await api.get('/metrics')).text)[1]);
    const before = await crashes();
    await api.solve(trouble('throw'));
    expect((await crashes()) - before).toBe(3);
  });

  test('only once succeeds on its second attempt', async () => {
    const folder = temporaryFolder();
    onTestFinished(() => removeFolder(folder));
    const solve = await api.solve(trouble('throw-once', { marker: join(folder, 'thrown') }));
    expect(solve).toMatchObject({ status: 'completed', attempts: 2, error: null });
  });

  test('by never polling is still stopped by a cancel and by its time limit', async () => {
    const id = await api.submit(trouble('hang'));
    await until(
      () => api.read(id),
      ({ status }) => status === 'running',
    );
    await api.post(`/v1/solves/${id}/cancel`);
    expect((await api.ended(id)).status).toBe('cancelled');
    const overdue = await api.solve(trouble('hang', {}, { timeLimitSeconds: 0.1 }));
    expect(overdue).toMatchObject({ status: 'failed', attempts: 1, error: { code: 'unresponsive' } });
  });

  test('by proving nonconvex only in the solve fails at once, with the pointer', async () => {
    const error = {
      code: 'invalid-problem',
      errors: [{ pointer: '/objective/0/kind', message: 'is not convex' }],
    };
    expect(await api.solve(trouble('nonconvex'))).toMatchObject({ status: 'failed', attempts: 1, error });
  });
});

describe('a worker', () => {
  async function interruptedSolve() {
    const env = deployment(redis, QUICK);
    const [api, worker] = await Promise.all([startForTest('api', env), startProcess('worker', env)]);
    onTestFinished(() => worker.stop('SIGKILL'));
    const id = await api.submit(crawlingProblem());
    const key = `${env.NEARPOINT_REDIS_PREFIX}:solve:${id}`;
    await until(
      () => redis.client.hget(key, 'checkpointIteration'),
      (iteration) => iteration > 1000,
    );
    const trace = async () => (await api.get(`/v1/solves/${id}/trace`)).body.entries;
    return { env, api, worker, id, key, trace, early: (await trace()).slice(0, 1000) };
  }

  /** The early entries keep their times, so they were not computed again. */
  async function expectResumed({ api, id, trace, early }) {
    await until(
      () => api.read(id),
      ({ attempts }) => attempts === 2,
    );
    await api.running(id, (await api.read(id)).progress.iteration);
    await api.post(`/v1/solves/${id}/cancel`);
    const { result } = await api.ended(id);
    const entries = await trace();
    expect(entries.slice(0, 1000)).toEqual(early);
    expect(entries.every((entry, i) => i === 0 || entry.iteration > entries[i - 1].iteration)).toBe(true);
    expect(entries.at(-1).iteration).toBe(result.iterations);
    expect(result.objective).toBeCloseTo(crawlingObjective(result.iterations), 9);
  }

  test('hands its solve back on SIGTERM, and another resumes it', async () => {
    const scene = await interruptedSolve();
    expect(await scene.worker.stop('SIGTERM')).toBe(0);
    expect((await scene.api.read(scene.id)).status).toBe('queued');
    await startForTest('worker', scene.env);
    await expectResumed(scene);
  });

  test('that is killed loses its solve to another', async () => {
    const scene = await interruptedSolve();
    await scene.worker.stop('SIGKILL');
    await until(async () => (await scene.api.read(scene.id)).status === 'queued');
    await startForTest('worker', scene.env);
    await expectResumed(scene);
  });

  test.each(['SIGTERM', 'SIGKILL'])('ended by %s leaves a point for a cancel to keep', async (signal) => {
    const { env, api, worker, id, key, trace } = await interruptedSolve();
    await worker.stop(signal);
    const saved = Number(await redis.client.hget(key, 'checkpointIteration'));
    expect((await api.post(`/v1/solves/${id}/cancel`)).status).toBe(202);
    await startForTest('worker', env);
    const { status, result } = await api.ended(id);
    expect([status, result.outcome, result.iterations]).toEqual(['cancelled', 'cancelled', saved]);
    expect(result.objective).toBeCloseTo(crawlingObjective(saved), 9);
    expect((await trace()).at(-1).iteration).toBeLessThanOrEqual(saved);
  });

  test('that wakes after losing its solve changes nothing', async () => {
    const scene = await interruptedSolve();
    const { api, id, worker, trace } = scene;
    process.kill(worker.pid, 'SIGSTOP');
    const successor = await startForTest('worker', scene.env);
    await expectResumed(scene);
    const before = [await api.read(id), await trace()];
    await successor.stop();
    process.kill(worker.pid, 'SIGCONT');
    // Its one thread is free again only once it has given up the lost solve.
    expect((await api.solve(smallProblem())).status).toBe('completed');
    expect([await api.read(id), await trace()]).toEqual(before);
  });
});
