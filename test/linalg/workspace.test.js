import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { afterAll, describe, expect, test } from 'vitest';
import { compress, KERNELS, loadLinalg, randomSource } from './support.js';

describe.each(KERNELS)('%s workspace', (_, la) => {
  test('released memory is reused, and comes back zeroed', () =>
    la.withWorkspace(() => {
      const kept = la.filled(5, 1);
      const offset = la.withWorkspace(() => la.filled(100, 2).byteOffset);
      expect(() => la.withWorkspace(() => la.filled(100, 3).missing())).toThrow(TypeError);
      const reused = la.indexVector(300);
      expect([reused.byteOffset, new Set(reused), la.sum(kept)]).toEqual([offset, new Set([0]), 5]);
    }));

  test('vectors stay valid while the memory grows', () =>
    la.withWorkspace(() => {
      const early = la.filled(1000, 1);
      for (const n of [5e6, 9e6, 5e6])
        la.withWorkspace(() => expect(la.sum(la.vector(n).fill(2, 0, 9e5 + n / 1e3))).toBe(18e5 + n / 500));
      la.scale(3, early);
      expect([early.length, early[999]]).toEqual([1000, 3]);
    }));

  test('memory that went back to the system also comes back zeroed', () => {
    const largestBeforeFilling = () =>
      la.withWorkspace(() =>
        [3e6, 3e6, 5e6].map((n) => la.vector(n)).map((v) => [la.maxAbs(v), v.fill(1)][0]),
      );
    expect([...largestBeforeFilling(), ...largestBeforeFilling()]).toEqual(Array(6).fill(0));
  });

  test('running out of memory is a clear error, after which the workspace still works', () => {
    expect(() => la.withWorkspace(() => la.vector(1e13))).toThrow(
      /^Out of memory: the solver needs 8000000[01] MB/,
    );
    expect(la.withWorkspace(() => la.sum(la.filled(200, 1)))).toBe(200);
  });

  test('a second thread changes no bit', async () => {
    const random = randomSource(4);
    const data = random.dense(601, 403, 0.5);
    const [x, long, sparse] = [random.values(403), random.values(100_003), compress(data)];
    const loss = { kernel: { kind: 'logistic', signs: random.values(601).map(Math.sign), weights: null } };
    const compute = () => {
      const [z, slope, out, gram] = [601, 601, 403, 403 * 403].map((n) => la.vector(n));
      const values = [data, sparse].map(la.matrixFrom).map((A) => {
        A.times(x, z);
        A.addTransposeTimes(z, out);
        return A.addLossGradient(loss, x, z, slope, out);
      });
      la.addGram(data, null, null, gram);
      la.cholesky(gram, 403);
      la.choleskySolve(gram, 403, out);
      return [...values, ...out, la.norm(long)];
    };
    const alone = la.withWorkspace(compute);
    let asked = 0;
    for (let round = 0; round < 10; round++) {
      expect(
        la.withSpareCore(
          () => ++asked % 7 !== 0,
          () => la.withWorkspace(compute),
        ),
      ).toEqual(alone);
      await sleep(20);
    }
    expect(asked).toBeGreaterThan(70);
  });
});

test('an unknown NEARPOINT_KERNEL is refused', async () => {
  await expect(loadLinalg('gpu')).rejects.toThrow('NEARPOINT_KERNEL must be "native" or "wasm", not "gpu"');
});

describe('in a process of its own', () => {
  const folder = mkdtempSync(join(tmpdir(), 'nearpoint-kernels-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  /** Runs a scenario of scenarios.js, bundled beside a copy of the compiled kernels. */
  async function run(scenario, kernel, alter = () => {}) {
    const root = mkdtempSync(join(folder, 'run-'));
    const outfile = join(root, 'bundle', 'scenarios.mjs');
    buildSync({
      entryPoints: ['test/linalg/scenarios.js'],
      bundle: true,
      platform: 'node',
      format: 'esm',
      outfile,
    });
    cpSync('src/linalg/generated', join(root, 'generated'), { recursive: true });
    alter(join(root, 'generated'));
    const options = { env: { ...process.env, NEARPOINT_KERNEL: kernel }, timeout: 50_000 };
    return JSON.parse((await promisify(execFile)(process.execPath, [outfile, scenario], options)).stdout);
  }

  describe.each(KERNELS)('%s', (name) => {
    test.each(['memory', 'memoryInWorker'])('%s goes back to the system', async (scenario) => {
      const { during, after } = await run(scenario, name);
      expect(during).toBeGreaterThan(300e6);
      expect(after).toBeLessThan(100e6);
    });

    test('workers with second threads run side by side, and can be terminated at any time', async () => {
      expect(await run('terminate', name)).toEqual({ sums: Array(6).fill(250_000), threadsLeft: 0 });
    });
  });

  test('an addon from another platform gives way to WebAssembly, unless it was demanded', async () => {
    const spoil = (generated) =>
      readdirSync(generated).forEach((file) => writeFileSync(join(generated, file), 'MZ'));
    expect(await run('name', '', spoil)).toBe('wasm');
    await expect(run('name', 'native', spoil)).rejects.toThrow('that kernel is not available');
  });
});
