import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const ONE_THREAD = { OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };
const PYTHONS = [process.env.PYTHON, 'python3', '/usr/bin/python3'].filter(Boolean);
const PATIENCE_SECONDS = 60;

/** `grace` is how long past the cap a library may take to stop by itself, which saves a restart. */
const LIBRARIES = {
  SciPy: { commands: PYTHONS, script: 'scipy_peers.py' },
  CVXOPT: { commands: PYTHONS, script: 'cvxopt_peers.py' },
  quadprog: { commands: [process.execPath], script: 'quadprog.mjs' },
  highs: { commands: [process.execPath], script: 'highs.mjs', grace: 1.5 },
  ECOS: { commands: ['Rscript'], script: 'ecos.R' },
  Clarabel: { commands: [process.execPath], script: 'clarabel.mjs' },
  CSDP: { commands: PYTHONS, script: 'csdp_peer.py' },
  'HiGHS in SciPy': { commands: PYTHONS, script: 'linprog_peers.py' },
  NumPy: { commands: PYTHONS, script: 'numpy_peers.py' },
  'scikit-learn': { commands: PYTHONS, script: 'sklearn_peers.py' },
  'scikit-image': { commands: PYTHONS, script: 'skimage_peer.py' },
  glmnet: { commands: ['Rscript'], script: 'glmnet.R' },
  glasso: { commands: ['Rscript'], script: 'glasso.R' },
};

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
export class Host {
  #child = null;
  #lines;

  constructor(command, { script, grace = 0.05, env = {} }) {
    this.env = env;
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
    const env = { ...process.env, ...ONE_THREAD, ...this.env };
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

/** Starts those of the named libraries that are installed. The caller stops the hosts. */
export async function startHosts(names) {
  const found = { hosts: [], versions: [], absent: [] };
  for (const name of names) {
    const { commands, ...library } = LIBRARIES[name];
    let version;
    for (const command of commands) {
      const host = new Host(command, library);
      ({ version } = await host.ask({ do: 'version' }));
      if (!version) continue;
      found.hosts.push(host);
      found.versions.push(`${name} ${version}`);
      break;
    }
    if (version) continue;
    found.absent.push(name);
    console.error(`${name} is not installed, and is skipped. bench/README.md says how to get it.`);
  }
  return found;
}

/** A line for the page, from what `startHosts` found, if it was called. */
export const versionsOf = (found) =>
  found
    ? `Peers: ${found.versions.join('; ') || 'none'}. Absent: ${found.absent.join(', ') || 'none'}.`
    : 'Peers: as last measured.';
