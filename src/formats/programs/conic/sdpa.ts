// Sparse SDPA: minimise c·x such that Σ xₖ·Fₖ − F₀ is positive semidefinite, with all F in the same blocks.
import { type Line, lineError, linesOf } from '../../text.js';
import { quoted } from '../../wording.js';
import { CONTINUOUS_ONLY } from '../model.js';
import { type Block, ConicProgram, CONSTANT, NONNEGATIVE, Places } from './program.js';
import { Records } from './records.js';

/** Brackets and commas are decoration, and text such as "= mDIM" after the numbers is a comment. */
function* dataLines(text: string): Generator<Line, void> {
  for (const { content, number } of linesOf(text)) {
    if (/^\s*\*INTEGER/.test(content))
      throw lineError(number, `some variables are integer; ${CONTINUOUS_ONLY}`);
    const data = content.split(/["*=]/, 1)[0].replace(/[{}(),]/g, ' ');
    if (data.trim() !== '') yield { content: data, number };
  }
}

export function isSdpa(text: string): boolean {
  const [variables, blocks] = dataLines(text);
  return [variables, blocks].every((line) => /^\s*\+?\d+(?:\s*$|\s+[a-z])/i.test(line?.content ?? ''));
}

export function parseSdpa(text: string): ConicProgram {
  const program = new ConicProgram(text);
  const records = new Records(dataLines(text));
  const readCount = (what: string) => records.whole(records.take(what)[0], what, 1);
  const count = readCount('the number of variables');
  const blocks: Block[] = [];
  readList(records, readCount('the number of blocks'), 'block sizes', (word, k) => {
    const size = records.whole(word.replace(/^-/, ''), "a block's size", 1);
    // A negative size marks a diagonal block.
    const cone = word.startsWith('-') || size === 1 ? NONNEGATIVE : ({ kind: 'psd' } as const);
    blocks.push(records.declaring(() => program.addBlock(cone, size, (i) => `block ${k + 1}, row ${i + 1}`)));
  });
  readList(records, count, 'costs', (word, k) => {
    program.addVariables(1, () => `x${k + 1}`);
    program.costs[k] = records.number(word);
  });
  readEntries(records, program, blocks);
  return program;
}

/** A list may run over several lines, and ends with one. */
function readList(records: Records, count: number, what: string, visit: (word: string, k: number) => void) {
  for (let k = 0; k < count;) {
    const words = records.take(`the last of the ${count} ${what}`);
    if (/^[-+.\d]/.test(words[count - k] ?? ''))
      throw records.error(`expected ${count} ${what}, but found more`);
    for (const word of words.slice(0, count - k)) visit(word, k++);
  }
}

function readEntries(records: Records, program: ConicProgram, blocks: Block[]): void {
  const count = program.variables.length;
  const places = new Places();
  let last = 0;
  for (let words; (words = records.next());) {
    if (words.length !== 5) {
      throw records.error(
        `expected a matrix, a block, a row, a column and a value, but found ${quoted(words.join(' '))}; ` +
          'the file may be cut short, or in the dense SDPA format, which is not read',
      );
    }
    const matrix = records.whole(words[0], 'the matrix', 0, count);
    const block = blocks[records.whole(words[1], 'the block', 1, blocks.length) - 1];
    const i = records.whole(words[2], 'the row', 1, block.size) - 1;
    const j = records.whole(words[3], 'the column', 1, block.size) - 1;
    const [variable, sign] = matrix === 0 ? [CONSTANT, -1] : [matrix - 1, 1];
    const value = sign * records.number(words[4]);
    let row = block.first + i;
    if (block.cone.kind === 'psd') row = program.addSymmetric(block, i, j, variable, value);
    else if (i === j) program.add(row, variable, value);
    else throw records.error(`block ${words[1]} is diagonal, but this entry is off its diagonal`);
    places.add(row, variable, records.line);
    last = Math.max(last, matrix);
  }
  if (last < count)
    throw records.error(`the file ends before matrix ${last + 1} of ${count}, so it may be cut short`);
  places.refuseRepeats();
}
