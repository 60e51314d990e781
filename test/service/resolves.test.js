import { expect, test } from 'vitest';
import { unpack } from '../../jobs/store/pack.js';
import { expectClose, useRedis, useService } from './harness.js';

const redis = useRedis();
const api = useService(redis);

const run = async (batch) => (await api.post('/v1/batches?wait=30', batch)).body.solves;
const traceOf = async ({ id }) => (await api.get(`/v1/solves/${id}/trace`)).body.entries;

/** Its minimiser is (1, 1), where the objective is 0; at the usual start it is 9. */
const problem = {
  objective: [
    {
      type: 'least-squares',
      A: [
        [2, 1],
        [1, 2],
      ],
      b: [3, 3],
    },
  ],
};

test("a member of a batch starts from another's solution, unless it or the batch says otherwise", async () => {
  const startsOf = async (batch) => {
    const traces = await Promise.all((await run(batch)).map(traceOf));
    return traces.map(([first]) => first.objective);
  };
  const overrides = [{}, {}, { start: [1, 0] }, { method: { name: 'armijo' } }];
  expectClose(await startsOf({ problem, overrides }), [9, 0, 2.5, 9]);
  expectClose(await startsOf({ problem, overrides: [{}, {}], warmStart: false }), [9, 9]);
  expectClose(await startsOf({ problems: [problem, problem] }), [9, 9]);
  const wider = { objective: [{ type: 'least-squares', A: [[1, 1, 1]], b: [2] }] };
  expectClose(await startsOf({ problems: [problem, problem, wider], warmStart: true }), [9, 0, 2]);
  const { status, body } = await api.post('/v1/batches', { problem, overrides, warmStart: 'yes' });
  expect([status, body.errors[0].pointer]).toEqual([422, '/warmStart']);
});

test('the nearest minimiser does not depend on what was solved before', async () => {
  const flat = { objective: [{ type: 'least-squares', A: [[1, 1]], b: [2] }] };
  const solves = await run({ problem: flat, overrides: [{ nearestTo: [9, -1] }, { nearestTo: [0, 0] }] });
  const points = await Promise.all(solves.map(async ({ id }) => (await api.read(id)).result.x));
  expectClose(points.flat(), [6, -4, 1, 1]);
});

test('startFrom carries the multipliers', async () => {
  const capped = (b) => ({ ...problem, constraints: [{ type: 'halfspace', a: [1, 1], b }] });
  const earlier = await api.solve(capped(1));
  const later = await api.solve({ ...capped(0), startFrom: earlier.id });
  expectClose([...later.result.x, ...later.result.multipliers[0].rows], [0, 0, 9]);
  const head = await redis.client.hgetBuffer(
    `${api.env.NEARPOINT_REDIS_PREFIX}:solve:${later.id}`,
    'problem',
  );
  expectClose([...unpack({ head, blobs: new Map() }).problem.startMultipliers[0].rows], [4.5]);
});
