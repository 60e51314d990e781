// A problem as a folder that any language can read: problem.json, and a raw file for each array.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** Keyed by the type codes of Python's `array`. */
const TYPES = { d: Float64Array, i: Int32Array };

export function writeProblem(folder, problem) {
  let count = 0;
  const outline = JSON.stringify(problem, (_, value) => {
    if (!ArrayBuffer.isView(value)) return value;
    const file = join(folder, `${count++}.bin`);
    writeFileSync(file, value);
    return { file, code: value instanceof Int32Array ? 'i' : 'd' };
  });
  writeFileSync(join(folder, 'problem.json'), outline);
}

export const readArray = (file, code = 'd') => new TYPES[code](new Uint8Array(readFileSync(file)).buffer);

export const readProblem = (folder) =>
  JSON.parse(readFileSync(join(folder, 'problem.json'), 'utf8'), (_, value) =>
    value?.file ? readArray(value.file, value.code) : value,
  );

/** The child's loop: each line of JSON names its handler in `do`, and gets a line in reply. */
export async function answerLines(handlers) {
  for await (const line of createInterface({ input: process.stdin })) {
    const message = JSON.parse(line);
    try {
      console.log(JSON.stringify(await handlers[message.do](message)));
    } catch (error) {
      console.log(JSON.stringify({ fault: error.message }));
    }
  }
}
