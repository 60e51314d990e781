import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { removeFolder, startProcess, temporaryFolder } from '../../scripts/support/processes.mjs';
import { duration, table, verdict } from '../markdown.mjs';
import { median } from '../timing.mjs';

const [ROWS, COLS] = [2000, 1000];
const WARM_UP_ROUNDS = 5;
const UPLOADS_ALLOWED = 3;

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url));

/** Each round's seconds, by name. */
async function measure(rounds) {
  const dataDir = temporaryFolder();
  const service = await startProcess('serve', { NEARPOINT_DATA_DIR: dataDir });
  const bare = createServer((request, reply) => request.resume().on('end', () => reply.end()));
  bare.keepAliveTimeout = 0;
  try {
    await once(bare.listen(0, '127.0.0.1'), 'listening');
    const urls = [service.url, `http://127.0.0.1:${bare.address().port}`];
    const env = { ...process.env, PYTHONPATH: pathOf('../../sdk/python/src'), OPENBLAS_NUM_THREADS: '1' };
    const args = [pathOf('../python_fit.py'), ...urls, WARM_UP_ROUNDS + rounds, ROWS, COLS];
    const { stdout } = await promisify(execFile)(process.env.PYTHON ?? 'python3', args, { env });
    return stdout.trim().split('\n').slice(WARM_UP_ROUNDS).map(JSON.parse);
  } finally {
    bare.close();
    await service.stop();
    removeFolder(dataDir);
  }
}

export default async function pythonSection({ quick }) {
  const rounds = await measure(quick ? 7 : 31);
  const [binary, solving, upload, base64] = ['binary', 'solving', 'upload', 'base64'].map((name) =>
    median(rounds.map((round) => round[name])),
  );
  const allowed = solving + UPLOADS_ALLOWED * upload;
  return [
    '## From Python',
    table([
      verdict({
        measure: `Wall time of a ${ROWS}×${COLS} nonnegative fit, in binary`,
        target: `\`result.seconds\` and ${UPLOADS_ALLOWED} bare uploads: ${duration(allowed)}`,
        measured: duration(binary),
        met: binary <= allowed,
      }),
    ]),
    table([
      {
        '`result.seconds`': duration(solving),
        'Bare upload': duration(upload),
        'Wall time as base64 in JSON': duration(base64),
      },
    ]),
    `Medians of ${rounds.length} rounds after ${WARM_UP_ROUNDS} to warm up, each call with new Gaussian data. Wall time is that of
\`client.solve\`, from NumPy arrays to a NumPy x, against \`nearpoint serve\` with its private Redis over loopback.
The bare upload sends the same number of bytes from the same process to a Node.js server that discards them.`,
  ];
}
