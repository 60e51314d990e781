// What workspace.test.js runs in a fresh process. Prints the named scenario's outcome as JSON.
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { kernels } from '../../src/linalg/kernels/index.js';
import { matrixFrom } from '../../src/linalg/matrix.js';
import { sum } from '../../src/linalg/vector.js';
import { filled, vector, withSpareCore, withWorkspace } from '../../src/linalg/workspace.js';

const solving = (work) =>
  withSpareCore(
    () => true,
    () => withWorkspace(work),
  );
const startWorker = (scenario) => new Worker(new URL(import.meta.url), { workerData: scenario });
const answerOf = async (worker) => (await once(worker, 'message'))[0];
const threadCount = () => (existsSync('/proc/self/task') ? readdirSync('/proc/self/task').length : 0);

async function settle(isSettled) {
  for (let tries = 0; tries < 100 && !isSettled(); tries++) await sleep(50);
}

const scenarios = {
  name: () => kernels.name,

  async memory() {
    const before = process.memoryUsage.rss();
    const growth = () => process.memoryUsage.rss() - before;
    const during = solving(() => {
      for (let k = 0; k < 40; k++) sum(filled(1e6, 1));
      return growth();
    });
    await settle(() => growth() < 100e6);
    return { during, after: growth() };
  },

  memoryInWorker: () => answerOf(startWorker('memory')),

  endless: () =>
    solving(() => {
      const A = matrixFrom({ format: 'dense', rows: 500, cols: 500, values: filled(250_000, 1) });
      const [x, z] = [filled(500, 1), vector(500)];
      for (let round = 0; ; round++) {
        A.times(x, z.fill(0));
        if (round === 500) parentPort.postMessage(sum(z));
      }
    }),

  async terminate() {
    const before = threadCount();
    const sums = [];
    for (let round = 0; round < 2; round++) {
      const workers = [0, 1, 2].map(() => startWorker('endless'));
      sums.push(...(await Promise.all(workers.map(answerOf))));
      await Promise.all(workers.map((worker) => worker.terminate()));
    }
    await settle(() => threadCount() <= before);
    return { sums, threadsLeft: threadCount() - before };
  },
};

if (isMainThread) console.log(JSON.stringify(await scenarios[process.argv[2]]()));
else parentPort.postMessage(await scenarios[workerData]());
