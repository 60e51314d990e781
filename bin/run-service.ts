import { pino } from 'pino';
import { PROBLEM_EXAMPLE } from '../routes/openapi/examples.js';
import { startService } from './service.js';
import { readSettings, type Role, type Settings } from './settings.js';

/** Orchestrators commonly kill ten seconds after SIGTERM. */
const EXIT_WITHIN_MS = 9000;
const LOG_FLUSH_MS = 50;
/** If nothing reads the log, lines past this many bytes are dropped. */
const MOST_LOG_BACKLOG = 2 ** 25;

function greeting(url: string, { access }: Settings): string {
  const key = access.apiKeys.length > 0 ? ` -H "Authorization: Bearer $KEY"` : '';
  return `
Nearpoint is ready at ${url} (dashboard), with the API explorer at ${url}/docs. Try:

  curl '${url}/v1/solves?wait=10'${key} -H 'Content-Type: application/json' \\
    -d '${JSON.stringify(PROBLEM_EXAMPLE)}'
`;
}

/** Runs a role until a signal. Logs go to stdout as JSON lines, and words for people to stderr. */
export async function runService(role: Role): Promise<void> {
  const settings = readSettings(process.env, role);
  // A write for each line would cost as much as a small solve. What is buffered is written at exit.
  const output = pino.destination({
    sync: false,
    minLength: 16_000,
    maxLength: MOST_LOG_BACKLOG,
    periodicFlush: LOG_FLUSH_MS,
  });
  const log = pino({ level: settings.logLevel }, output);
  const starting = startService(role, settings, log);

  let isStopping = false;
  // npm passes on a Ctrl-C that the terminal has sent already, so a second signal is no call for haste.
  async function stop(signal: string): Promise<void> {
    if (isStopping) return;
    isStopping = true;
    log.info({ signal }, 'stopping');
    setTimeout(() => process.exit(1), EXIT_WITHIN_MS);
    const service = await starting.catch(() => null);
    await service?.stop();
    process.exit(service ? 0 : 1);
  }
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, stop);

  const { url } = await starting;
  log.info({ role, url }, 'ready');
  if (url && role !== 'worker') console.error(greeting(url, settings));
}
