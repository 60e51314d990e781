import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Statistics } from '../jobs/store/condition.js';
import { SECONDS_BUCKETS } from '../jobs/store/records.js';
import { OUTCOMES } from '../src/methods/types.js';
import type { App, Context } from './context.js';
import { SERVICE_OPERATIONS as OPERATIONS } from './openapi/other-operations.js';

type Samples = [suffix: string, value: number | string][];

const family = (name: string, type: string, help: string, samples: Samples) =>
  [
    `# HELP nearpoint_${name} ${help}`,
    `# TYPE nearpoint_${name} ${type}`,
    ...samples.map(([suffix, value]) => `nearpoint_${name}${suffix} ${value}`),
  ].join('\n');

/** Counted in Redis as solves change state, so they cover every worker and outlive restarts. */
function deploymentFamilies({ queued, running, workers, totals }: Statistics): string[] {
  const byLabel = (total: string, label: string, values: readonly string[]): Samples =>
    values.map((value) => [`{${label}="${value}"}`, totals[`${total}:${value}`] ?? 0]);
  const histogram = (total: string): Samples => {
    let count = 0;
    const buckets: Samples = [...SECONDS_BUCKETS, '+Inf'].map((bound, i) => [
      `_bucket{le="${bound}"}`,
      (count += Number(totals[`${total}:${i}`] ?? 0)),
    ]);
    return [...buckets, ['_sum', totals[`${total}:sum`] ?? 0], ['_count', count]];
  };
  const endings = byLabel('ended', 'outcome', [...OUTCOMES, 'failed']);
  const interruptions = byLabel('interrupted', 'cause', ['crashed', 'worker-lost', 'shutdown']);
  return [
    family('queue_depth', 'gauge', 'Solves that wait for a worker.', [['', queued]]),
    family('solves_running', 'gauge', 'Solves that are running.', [['', running]]),
    family('workers', 'gauge', 'Live worker processes.', [['', workers]]),
    family('solves_total', 'counter', 'Solves that have ended, by outcome.', endings),
    family('interruptions_total', 'counter', 'Attempts that were cut short, by cause.', interruptions),
    family('queue_wait_seconds', 'histogram', 'From acceptance to the first start.', histogram('wait')),
    family('solve_seconds', 'histogram', 'The `seconds` of results.', histogram('solve')),
  ];
}

export function metricRoutes(app: App, { store, waits }: Context): void {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  const requests = new Histogram({
    name: 'nearpoint_http_request_duration_seconds',
    help: 'Requests to this instance, with any time spent in ?wait=.',
    labelNames: ['method', 'route', 'status'],
    buckets: SECONDS_BUCKETS,
    registers,
  });
  const openWaits = new Gauge({
    name: 'nearpoint_open_waits',
    help: 'Waits and event streams open on this instance.',
    registers,
  });

  app.addHook('onResponse', (request, reply, done) => {
    const route = request.routeOptions.url ?? 'none';
    requests.observe({ method: request.method, route, status: reply.statusCode }, reply.elapsedTime / 1000);
    done();
  });

  app.get('/metrics', { config: OPERATIONS.getMetrics }, async (_, reply) => {
    openWaits.set(waits.size);
    const statistics = await store.condition.statistics().catch(() => null);
    const families = [
      await registry.metrics(),
      family('redis_up', 'gauge', 'Whether Redis answers this instance.', [['', statistics ? 1 : 0]]),
      ...(store.objects
        ? [
            family('blob_store_up', 'gauge', 'Whether its last use by this instance succeeded.', [
              ['', Number(store.objects.isUp)],
            ]),
          ]
        : []),
      ...(statistics ? deploymentFamilies(statistics) : []),
    ];
    return reply.type(registry.contentType).send(`${families.join('\n')}\n`);
  });
}
