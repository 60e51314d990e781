import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const ONE_THREAD = { OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };
const PYTHONS = [process.env.PYTHON, 'python3', '/usr/bin/python3'].filter(Boolean);
const PATIENCE_SECONDS = 60;

/** `grace` is how long past the cap a library may take to stop by itself, which saves a restart. */
const LIBRARIES = [
  { name: 'SciPy', commands: PYTHONS, script: 'scipy_peers.py' },
  { name: 'CVXOPT', commands: PYTHONS, script: 'cvxopt_peers.py' },
  { name: 'quadprog', commands: [process.execPath], script: 'quadprog.mjs' },
  { name: 'highs', commands: [process.execPath], script: 'highs.mjs', grace: 1.5 },
];

/**
 * A library in a child process, which can be killed when it overruns. Each line of JSON gets one in reply:
 *
 * - `{ do: 'version' }` gives `{ version }`.
 * - `{ do: 'list', folder }` gives `{ solvers: [{ name, settings }], reference }`: the solvers that can take the
 *   problem, with their settings from loose to tight, and the `{ name, setting }` of a tight run, if any.
 * - `{ do: 'prepare', folder, name, setting, target, cap }` does the work that is not timed.
 * - `{ do: 'run' }` writes x.bin to the folder and gives `{ seconds }`.
 *
 * A failure gives `{ fault }`.
 */
class Host {
  #child = null;
  #lines;

  constructor(command, { script, grace = 0.05 }) {
    this.grace = grace;
    this.command = command;
    this.script = fileURLToPath(new URL(script, import.meta.url));
  }

  async ask(message, seconds = PATIENCE_SECONDS) {
    if (!this.#child) this.#start();
    this.#child.stdin.write(`${JSON.stringify(message)}\n`);
    let timer;
    const late = new Promise((resolve) => (timer = setTimeout(resolve, 1000 * seconds, null)));
    const line = await Promise.race([this.#lines.next(), late]);
    clearTimeout(timer);
    if (line && !line.done) return JSON.parse(line.value);
    this.stop();
    return { fault: line ? 'crashed' : 'over the cap' };
  }

  stop() {
    this.#child?.kill('SIGKILL');
    this.#child = null;
  }

  #start() {
    const env = { ...process.env, ...ONE_THREAD };
    // These would hold OpenBLAS to the kernels of an older processor.
    delete env.OPENBLAS_CORETYPE;
    delete env.OPENBLAS_L2_SIZE;
    const child = spawn(this.command, [this.script], { env, stdio: ['pipe', 'pipe', 'ignore'] });
    // A missing command or a dead child shows as the end of its output.
    for (const emitter of [child, child.stdin]) emitter.on('error', () => {});
    this.#lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    this.#child = child;
  }
}

/** Starts every library that is installed. The caller stops the hosts. */
export async function startHosts() {
  const found = { hosts: [], versions: [], absent: [] };
  for (const { name, commands, ...library } of LIBRARIES) {
    let version;
    for (const command of commands) {
      const host = new Host(command, library);
      ({ version } = await host.ask({ do: 'version' }));
      if (!version) continue;
      found.hosts.push(host);
      found.versions.push(`${name} ${version}`);
      break;
    }
    if (!version) found.absent.push(name);
  }
  return found;
}
