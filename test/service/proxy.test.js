import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { smallProblem, useRedis, useService } from './harness.js';

const api = useService(useRedis(), { NEARPOINT_BASE_PATH: '/tools/solver/' });
const PREFIX = '/tools/solver';

/** Passes on what is under the prefix, and nothing else. */
async function startProxy(strips) {
  const proxy = createServer((incoming, reply) => {
    const { url, method, headers } = incoming;
    if (!url.startsWith(PREFIX)) return reply.writeHead(404).end();
    const target = api.url + (strips ? url.slice(PREFIX.length) : url);
    incoming.pipe(
      request(target, { method, headers }, (answer) =>
        answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}${PREFIX}`;
}

test.each([
  ['strips', ['/', '/docs', '/docs/']],
  ['keeps', ['', '/', '/docs', '/docs/']],
])('behind a proxy that %s its prefix, every link leads somewhere', async (mode, pages) => {
  const base = await startProxy(mode === 'strips');
  for (const path of pages) {
    const page = await fetch(base + path);
    const links = [...(await page.text()).matchAll(/(?:href|src)="([^"#]+)"/g)].map((match) => match[1]);
    expect(links.length).toBeGreaterThan(3);
    for (const link of links)
      expect([link, (await fetch(new URL(link, page.url), { method: 'HEAD' })).status]).toEqual([link, 200]);
  }
  const { servers } = await (await fetch(`${base}/docs/json`)).json();
  const solves = new URL(`${servers[0].url}/v1/solves`, base);
  const { headers } = await fetch(solves, { method: 'POST', body: JSON.stringify(smallProblem()) });
  const solve = await (await fetch(new URL(`${headers.get('location')}?wait=30`, solves))).json();
  expect(solve.status).toBe('completed');
});
