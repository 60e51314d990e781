// Seeded requests, valid and invalid, to a service of its own. No reply may be a 500 or outside the
// OpenAPI document, and no solve may crash.
import { parseArgs } from 'node:util';
import { contractOf } from './support/contract.mjs';
import { requestGenerator } from './support/generated-requests.mjs';
import { call, inParallel, send } from './support/http.mjs';
import { removeFolder, startProcess, temporaryFolder } from './support/processes.mjs';

const { values } = parseArgs({
  options: { short: { type: 'boolean' }, seed: { type: 'string', default: '1' } },
});
const REQUESTS = values.short ? 2000 : 30_000;

const dataDir = temporaryFolder();
const faults = [];
const service = await startProcess(
  'serve',
  { NEARPOINT_DATA_DIR: dataDir, NEARPOINT_MAX_TIME_LIMIT_SECONDS: '0.2', NEARPOINT_MAX_MEMORY_MB: '64' },
  (line) => JSON.parse(line).level >= 50 && faults.push(`logged: ${line.slice(0, 700)}`),
);

try {
  const document = await call('GET', `${service.url}/openapi.json`);
  const contract = contractOf(document);
  const generator = requestGenerator(
    document,
    await call('GET', `${service.url}/v1/catalog`),
    Number(values.seed),
  );
  const statuses = {};
  await inParallel(REQUESTS, 1, async () => {
    const { method, path, body, headers } = generator.next();
    const reply = await send(method, service.url + path, body, headers);
    statuses[reply.status] = (statuses[reply.status] ?? 0) + 1;
    const fault = contract.replyFault(method, path, reply);
    if (fault) faults.push(`${method} ${path} ${String(body).slice(0, 600)}\n  ${fault}`);
    generator.learn(reply);
  });
  const { items } = await call('GET', `${service.url}/v1/solves?status=failed`);
  for (const { id, error } of items.filter(({ error }) => error.code !== 'invalid-problem')) {
    const { text } = await send('GET', `${service.url}/v1/solves/${id}/problem`);
    faults.push(`${text.slice(0, 600)}\n  ${error.message}`);
  }
  for (const fault of faults.slice(0, 30)) console.error(fault);
  console.log(`${REQUESTS} requests, ${faults.length} faults. By status: ${JSON.stringify(statuses)}`);
  process.exitCode = faults.length === 0 ? 0 : 1;
} finally {
  await service.stop();
  removeFolder(dataDir);
}
