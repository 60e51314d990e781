import { expect, test } from 'vitest';
import { readSettings } from '../../bin/settings.js';
import { startProcess } from '../../scripts/support/processes.mjs';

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
