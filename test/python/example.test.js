import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { useRedis, useService } from '../service/harness.js';

const service = useService(useRedis());

test('the Python example recovers its coefficients', async () => {
  const example = fileURLToPath(new URL('../../examples/python/fit.py', import.meta.url));
  const { stdout } = await promisify(execFile)(process.env.PYTHON ?? 'python3', [example, service.url]);
  expect(stdout.trim()).toBe('optimal [2.0, 0.0, 1.0, 0.0, 3.0]');
});
