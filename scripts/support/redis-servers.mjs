// Redis as an operator might run it, on loopback: one server, or a primary and a replica under Sentinels.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { findRedisBinary } from '../../dist/jobs/redis/binary.js';
import { isListening } from '../../dist/jobs/redis/data-folder.js';
import { removeFolder, temporaryFolder } from './processes.mjs';

const PATIENCE_MS = 120_000;

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function waitFor(what, holds) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(50))
    if (await holds().catch(() => false)) return;
  throw new Error(`Waited in vain for ${what}.`);
}

async function launch({ command, env }, folder, lines) {
  mkdirSync(folder, { recursive: true });
  const [file, socket] = [join(folder, 'redis.conf'), join(folder, 'redis.sock')];
  writeFileSync(
    file,
    ['bind 127.0.0.1', `dir "${folder}"`, `unixsocket "${socket}"`, ...lines, ''].join('\n'),
  );
  const child = spawn(command, [file], { env, stdio: 'ignore' });
  const killChild = () => child.kill('SIGKILL');
  process.once('exit', killChild);
  const exited = once(child, 'exit').finally(() => process.off('exit', killChild));
  const failed = exited.then(() => Promise.reject(new Error(`${command} did not start.`)));
  await Promise.race([failed, waitFor(command, () => isListening(socket))]);
  return {
    pid: child.pid,
    kill: () => (killChild(), exited),
    async ask(...words) {
      const client = new Redis(socket, { retryStrategy: null, enableReadyCheck: false, protocol: 2 });
      return client
        .on('error', () => {})
        .call(...words)
        .finally(() => client.disconnect());
    },
  };
}

export async function runRedis(folder, settings) {
  const all = { appendonly: 'yes', save: '""', ...settings };
  const lines = Object.entries(all).map(([name, value]) => `${name} ${value}`);
  return launch(await findRedisBinary(() => {}), folder, lines);
}

/** Needs `redis-sentinel`. */
export async function startSentinelGroup(sentinelCount) {
  const folder = temporaryFolder();
  const ports = [await freePort(), await freePort()];
  const start = (node, primary) =>
    runRedis(join(folder, `redis-${node}`), {
      port: ports[node],
      // Written before each reply, which is all that a kill of the process needs.
      appendfsync: 'no',
      'repl-diskless-sync-delay': 0,
      ...(node !== primary && { replicaof: `127.0.0.1 ${ports[primary]}` }),
    });
  const nodes = [await start(0, 0), await start(1, 0)];
  const isFollowing = async (node) => {
    const info = await nodes[node].ask('INFO');
    return /master_link_status:up/.test(info) && !/aof_rewrite_(in_progress|scheduled):1/.test(info);
  };
  await waitFor('the replica', () => isFollowing(1));

  const sentinels = [];
  for (let k = 0; k < sentinelCount; k++) {
    const port = await freePort();
    const sentinel = await launch({ command: 'redis-sentinel' }, join(folder, `sentinel-${k}`), [
      `port ${port}`,
      `sentinel monitor main 127.0.0.1 ${ports[0]} ${Math.ceil(sentinelCount / 2)}`,
      'sentinel down-after-milliseconds main 1500',
      'sentinel failover-timeout main 2000',
    ]);
    sentinels.push({ ...sentinel, port });
  }
  const watcher = sentinels.at(-1);
  const primary = async () =>
    ports.indexOf(Number((await watcher.ask('SENTINEL', 'get-master-addr-by-name', 'main'))[1]));
  const isWhole = async () => {
    const state = String(await watcher.ask('SENTINEL', 'master', 'main'));
    const replicas = String(await watcher.ask('SENTINEL', 'replicas', 'main'));
    const isKnown =
      state.includes(`num-other-sentinels,${sentinelCount - 1}`) && replicas.includes('flags,slave,');
    return isKnown && state.includes('flags,master,') && isFollowing(1 - (await primary()));
  };
  const whole = () => waitFor('a primary with its replica', isWhole);
  await whole();

  return {
    url: `redis+sentinel://${sentinels.map(({ port }) => `127.0.0.1:${port}`).join()}/main`,
    sentinels,
    /** Ends the primary, or with SIGSTOP leaves it silent, until the replica has taken over. */
    async failOver(signal = 'SIGKILL') {
      await whole();
      const old = await primary();
      process.kill(nodes[old].pid, signal);
      await waitFor('a failover', async () => (await primary()) !== old);
      return async function rejoin() {
        await nodes[old].kill();
        nodes[old] = await start(old, 1 - old);
      };
    },
    /** Kills the primary and starts it again at once, from its files. */
    async restartPrimary() {
      await whole();
      const node = await primary();
      await nodes[node].kill();
      nodes[node] = await start(node, await primary());
    },
    async stop() {
      await Promise.all([...sentinels, ...nodes].map((server) => server.kill()));
      removeFolder(folder);
    },
  };
}
