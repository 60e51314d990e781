// What every example's script does: read its arguments, and solve on a running service.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';

const withLists = (_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value);

async function call(url, path, body) {
  const key = process.env.NEARPOINT_API_KEY;
  const response = await fetch(url.replace(/\/$/, '') + path, {
    method: body ? 'POST' : 'GET',
    headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
    body: body && JSON.stringify(body, withLists),
  }).catch((error) => {
    const cause = error.cause?.code ?? error.message;
    throw new Error(`No service answers at ${url} (${cause}). Run npm start, or give its address.`);
  });
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);
  return response.json();
}

/** Submits a problem and waits for its result, which must be optimal. */
async function solveAt(url, problem) {
  let solve = await call(url, '/v1/solves?wait=60', problem);
  while (solve.status === 'queued' || solve.status === 'running') {
    solve = await call(url, `/v1/solves/${solve.id}?wait=60`);
  }
  const { result, error } = solve;
  if (result?.outcome === 'optimal') return result;
  const ending = result
    ? `${result.outcome}: ${result.message}`
    : `${solve.status}: ${JSON.stringify(error)}`;
  throw new Error(`"${problem.label}" ended ${ending}`);
}

/**
 * `size` describes the option --size: `{ meaning, usual, least }`. `run(solve, size)` gives `{ rows, picture }`,
 * a table to print and an SVG document, which goes beside `script`.
 */
export async function runExample(script, size, run) {
  function parseSize(text) {
    if (/^\d+$/.test(text) && Number(text) >= size.least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number, at least ${size.least}.`);
  }
  const command = new Command()
    .argument('[url]', "the service's address", process.env.NEARPOINT_URL ?? 'http://127.0.0.1:3000')
    .option('--size <number>', size.meaning, parseSize, size.usual)
    .option('--out <file>', 'where the picture goes', fileURLToPath(new URL('picture.svg', script)))
    .parse();
  const [url] = command.processedArgs;
  const options = command.opts();
  try {
    const { rows, picture } = await run((problem) => solveAt(url, problem), options.size);
    console.table(rows);
    writeFileSync(options.out, picture);
    console.log(`Wrote ${options.out}`);
  } catch (error) {
    command.error(error.message);
  }
}

export const rounded = (value, digits = 3) => Number(value.toPrecision(digits));
