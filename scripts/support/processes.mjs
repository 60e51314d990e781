// Real service processes on loopback, for the tests, the fault and soak runs, and the benchmark.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import { PrivateRedis } from '../../dist/jobs/redis/private-server.js';

const COMMAND = fileURLToPath(new URL('../../dist/bin/nearpoint.js', import.meta.url));

export const temporaryFolder = () => mkdtempSync(join(tmpdir(), 'nearpoint-'));
export const removeFolder = (path) => rmSync(path, { recursive: true, force: true });

/** A private Redis in a folder of its own. Killed, it comes back within a second. */
export async function startRedis() {
  const dataDir = temporaryFolder();
  const server = await PrivateRedis.start({ dataDir, maxMemoryBytes: 0, log: pino({ level: 'silent' }) });
  return {
    url: server.url,
    pid: () => server.pid,
    async stop() {
      await server.stop();
      removeFolder(dataDir);
    },
  };
}

/** The caller's environment, less any settings of a service of their own. */
function cleanEnvironment() {
  const isSetting = (name) => /^(NEARPOINT_.*|REDIS_URL|HOST|PORT|LOG_LEVEL)$/.test(name);
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !isSetting(name)));
}

/** Runs `nearpoint ROLE` on a free port, and resolves once it is ready. `onLog` gets each line as text. */
export async function startProcess(role, env = {}, onLog = () => {}, command = COMMAND) {
  const child = spawn(process.execPath, [command, role], {
    env: { ...cleanEnvironment(), PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const killChild = () => child.kill('SIGTERM');
  process.once('exit', killChild);
  const exited = once(child, 'close').then(([code]) => {
    process.off('exit', killChild);
    return code;
  });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const url = await new Promise((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => {
      onLog(line);
      if (line.endsWith('"msg":"ready"}')) resolve(JSON.parse(line).url);
    });
    exited.then((code) => reject(new Error(`nearpoint ${role} exited with ${code}: ${stderr}`)));
  });
  return {
    url,
    pid: child.pid,
    stderr: () => stderr,
    /** Resolves with the exit code. */
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

/** Resident memory now (`VmRSS`) or at its peak (`VmHWM`), on Linux. */
export function memoryMb(pid, field = 'VmRSS') {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)[1]) / 1024;
}
