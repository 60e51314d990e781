import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { readSettings } from '../../bin/settings.js';
import { controlGroupLimits } from '../../jobs/machine.js';
import { sentinelOptions } from '../../jobs/redis/address.js';
import { startProcess } from '../../scripts/support/processes.mjs';
import { folderForTest } from './harness.js';

test('the defaults listen on loopback, and an empty variable is unset', () => {
  expect(readSettings({ PORT: '', NEARPOINT_API_KEYS: ' ' }, 'serve')).toMatchObject({
    port: 3000,
    host: '127.0.0.1',
    access: { apiKeys: [], requestsPerMinute: 0 },
  });
});

test.each([
  [{ PORT: 'eighty' }, 'PORT must be a whole number'],
  [{ NEARPOINT_CONCURRENCY: '0' }, 'NEARPOINT_CONCURRENCY must be a whole number from 1'],
  [{ NEARPOINT_BASE_PATH: 'solver' }, 'must be a path such as /solver'],
  [{ REDIS_URL: 'redis://:secret@localhost?keyPrefix=a' }, 'set NEARPOINT_REDIS_PREFIX'],
  [{ REDIS_URL: 'redis+sentinel://:secret@localhost:26379' }, 'host:port/name'],
  [{ NEARPOINT_BLOB_URL: 'file:relative' }, 'file:///an/absolute/path'],
  [{ NEARPOINT_BLOB_URL: 's3://key:secret@bucket?endpiont=x' }, 'no options but endpoint and region'],
  [{ LOG_LEVEL: 'loud' }, 'LOG_LEVEL must be one of'],
  [{ HOST: '0.0.0.0' }, 'NEARPOINT_ALLOW_ANONYMOUS=true'],
  [{ NEARPOINT_CORS_ORIGINS: '*' }, 'lets every web page in'],
  [{ NEARPOINT_CORS_ORIGINS: 'https://a.example.com/path' }, 'with no path'],
  [{ NEARPOINT_APIKEYS: 'a:secret' }, 'Did you mean NEARPOINT_API_KEYS?'],
  [{ NEARPOINT_API_KEYS: 'a:secret,secret' }, 'entry 2 is not tenant:key'],
  [{ NEARPOINT_API_KEYS: 'a:secret,b:secret' }, 'entry 2 repeats'],
  [{ NEARPOINT_API_KEYS: ',' }, 'has no tenant:key'],
  [{ REDIS_URL: 'http://:secret@localhost' }, 'REDIS_URL must be redis://'],
])('%j is refused, without showing a secret', (env, message) => {
  expect(() => readSettings(env, 'serve')).toThrow(message);
  expect(() => readSettings(env, 'serve')).not.toThrow('secret');
});

test("Kubernetes' variables for a service named nearpoint-worker are not settings", () => {
  const link = 'tcp://10.0.0.7:3001';
  const env = { NEARPOINT_WORKER_PORT: link, NEARPOINT_WORKER_PORT_3001_TCP: link, NEARPOINT_PORT: link };
  expect(readSettings(env, 'serve').workerPort).toBeUndefined();
});

test("threads and memory follow the container's limits, unless they are set", () => {
  const container = { cores: 3, memoryBytes: 2 ** 30 };
  expect(readSettings({}, 'serve', container)).toMatchObject({
    concurrency: 3,
    redisMaxBytes: 2 ** 29,
    limits: { heapMb: 512, maxBodyBytes: 2 ** 27, problem: { maxMemoryBytes: 2 ** 29 } },
  });
  expect(readSettings({ NEARPOINT_CONCURRENCY: '8' }, 'serve', container).concurrency).toBe(8);
});

test.each([
  ['0::/', { 'cpu.max': '150000 100000', 'memory.max': '1024' }, 1.5, 1024],
  ['0::/', { 'cpu.max': 'max 100000', 'memory.max': 'max' }, Infinity, Infinity],
  ['0::/pod/app', { 'pod/cpu.max': '200000 100000', 'pod/app/cpu.max': 'max 100000' }, 2, Infinity],
  [
    '4:memory:/docker/1\n3:cpu,cpuacct:/docker/1',
    {
      'cpu/cpu.cfs_quota_us': '50000',
      'cpu/cpu.cfs_period_us': '100000',
      'memory/memory.limit_in_bytes': '2048',
    },
    0.5,
    2048,
  ],
])('the limits of the control group %j are read (%#)', (groups, files, cores, memoryBytes) => {
  const root = folderForTest();
  const write = (path, text) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  };
  write('proc/self/cgroup', groups);
  for (const [name, text] of Object.entries(files)) write(`sys/fs/cgroup/${name}`, text);
  expect(controlGroupLimits(root)).toEqual({ cores, memoryBytes });
});

test("a Sentinel URL gives each Sentinel's address, and both logins", () => {
  expect(sentinelOptions('rediss+sentinel://ada:p%40ss@one,[::1]:7/main/2?sentinelPassword=s')).toMatchObject(
    {
      sentinels: [
        { host: 'one', port: 26379 },
        { host: '::1', port: 7 },
      ],
      name: 'main',
      db: 2,
      username: 'ada',
      password: 'p@ss',
      sentinelPassword: 's',
      enableTLSForSentinelMode: true,
    },
  );
});

test('keys or an explicit setting allow other machines in', () => {
  for (const env of [{ NEARPOINT_API_KEYS: 'a:b' }, { NEARPOINT_ALLOW_ANONYMOUS: 'true' }])
    expect(readSettings({ HOST: '0.0.0.0', ...env }, 'serve').host).toBe('0.0.0.0');
});

test('the command stops on a bad setting or plugin, and says which', async () => {
  await expect(startProcess('worker')).rejects.toThrow(/exited with 1.*REDIS_URL is needed/);
  await expect(startProcess('serve', { NEARPOINT_PLUGINS: './absent.js' })).rejects.toThrow(
    /exited with 1.*plugin \.\/absent\.js could not be loaded/,
  );
});
