// Wires the parts that a role needs, and takes them down in the right order.
import { hostname } from 'node:os';
import type { Logger } from 'pino';
import { newId } from '../jobs/ids.js';
import { Intake } from '../jobs/intake/intake.js';
import { loadRegistry } from '../jobs/plugins.js';
import { Consumer } from '../jobs/queue/consumer.js';
import { PrivateRedis } from '../jobs/redis/private-server.js';
import type { Topic } from '../jobs/store/notices.js';
import { Store } from '../jobs/store/store.js';
import { startWorker } from '../jobs/worker/worker.js';
import { buildApp, buildHealthApp } from '../routes/app.js';
import type { App } from '../routes/context.js';
import type { Role, Settings } from './settings.js';

export interface Service {
  /** Where it listens, if it does. */
  url: string | null;
  stop(): Promise<void>;
}

type Stop = () => unknown;

const REQUESTS_FINISH_MS = 4000;
const TOPICS: Record<Role, Topic[]> = {
  api: ['ended', 'changed'],
  worker: ['cancel'],
  serve: ['ended', 'changed', 'cancel'],
};

async function listen(app: App, host: string, port: number): Promise<string> {
  try {
    await app.listen({ host, port, listenTextResolver: (address) => `listening on ${address}` });
    return app.listeningOrigin;
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const reason = code === 'EADDRINUSE' ? 'the port is in use' : message;
    throw new Error(`Cannot listen on ${host}:${port}: ${reason}. Check HOST and the port's setting.`, {
      cause,
    });
  }
}

async function closeApp(app: App): Promise<void> {
  const deadline = performance.now() + REQUESTS_FINISH_MS;
  const closer = setInterval(() => {
    if (performance.now() < deadline) app.server.closeIdleConnections();
    else app.server.closeAllConnections();
  }, 50);
  await app.close().finally(() => clearInterval(closer));
}

export async function startService(role: Role, settings: Settings, log: Logger): Promise<Service> {
  const { limits, plugins, cores, access, basePath, leaseMs, redisPrefix: prefix } = settings;
  // The API and the worker stop side by side; then what they stand on, last first.
  const roles: Stop[] = [];
  const foundations: Stop[] = [];
  async function stop(): Promise<void> {
    await Promise.allSettled(roles.splice(0).map((stopRole) => stopRole()));
    for (const stopFoundation of foundations.splice(0).reverse()) await stopFoundation();
  }

  async function startRedis(): Promise<string> {
    const { dataDir, redisMaxBytes: maxMemoryBytes } = settings;
    const redis = await PrivateRedis.start({ dataDir, maxMemoryBytes, log });
    foundations.push(() => redis.stop());
    return redis.url;
  }

  async function serve(app: App, port: number): Promise<string> {
    roles.push(() => closeApp(app));
    return listen(app, settings.host, port);
  }

  try {
    const registry = await loadRegistry(plugins);
    const url = settings.redisUrl ?? (await startRedis());
    const { maxQueued, maxTenantSolves, maxTenantBytes, retentionMs, heapMb } = limits;
    const store = await Store.open({
      url,
      prefix,
      log,
      quotas: { maxQueued, maxTenantSolves, maxTenantBytes, retentionMs },
      blobUrl: settings.blobUrl,
      replicas: settings.redisReplicas,
      leaseMs,
      topics: TOPICS[role],
      worker: role === 'api' ? undefined : `${hostname()} ${newId()}`,
    });
    foundations.push(() => store.close());

    const { concurrency, checkpointSeconds } = settings;
    const queueing = { url, prefix, leaseMs, concurrency, log };
    if (role === 'api') {
      const stallWatch = new Consumer(queueing);
      roles.push(() => stallWatch.close());
    } else {
      const threads = { cores, plugins, heapMb, maxMemoryBytes: limits.problem.maxMemoryBytes };
      roles.push((await startWorker({ ...queueing, ...threads, store, checkpointSeconds })).stop);
    }
    if (role === 'worker') {
      const { workerPort: port } = settings;
      return { url: port === undefined ? null : await serve(buildHealthApp(store, log), port), stop };
    }
    const intake = new Intake({ store, registry, plugins, limits, cores });
    foundations.push(() => intake.close());
    const app = await buildApp({ ...limits, store, intake, registry, access, basePath, log });
    return { url: await serve(app, settings.port), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
