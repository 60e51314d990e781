import type { DenseData, SparseData } from '../linalg/types.js';
import { checkDeclaredSize } from './bytes.js';
import { plainNumber, wholeNumber } from './numbers.js';
import { type Line, lineError, linesOf, wordsOf } from './text.js';
import { Triplets } from './triplets.js';
import { type Dataset, FormatError } from './types.js';
import { counted, quoted } from './wording.js';

/** The factor from an entry to its mirror image; 0 where there is none. */
const MIRRORS = new Map([
  ['general', 0],
  ['symmetric', 1],
  ['hermitian', 1],
  ['skew-symmetric', -1],
]);

interface Layout {
  rows: number;
  cols: number;
  mirror: number;
  pattern: boolean;
  entries: number;
}

export function isMatrixMarket(text: string): boolean {
  return /^\s*\S*% ?MatrixMarket\s/i.test(text.slice(0, 1000));
}

export function readMatrixMarket(text: string): Dataset {
  const { coordinate, mirror, pattern } = readBanner(text);
  const lines = dataLines(text);
  const sizeLine = lines.next().value;
  if (!sizeLine) throw new FormatError('the Matrix Market file ends before its line of sizes');
  const sizes = wordsOf(sizeLine.content).map(wholeNumber);
  const [rows, cols] = sizes;
  if (sizes.length !== (coordinate ? 3 : 2) || sizes.some(Number.isNaN) || rows === 0 || cols === 0) {
    const expected = coordinate ? 'rows, columns and entries' : 'rows and columns';
    throw lineError(
      sizeLine.number,
      `expected the counts of ${expected}, but found ${quoted(sizeLine.content)}`,
    );
  }
  if (mirror !== 0 && rows !== cols) {
    throw lineError(sizeLine.number, `a symmetric matrix must be square, but this is ${rows}×${cols}`);
  }
  const entries = coordinate ? sizes[2] : mirror === 0 ? rows * cols : (rows * (rows + mirror)) / 2;
  if (2 * entries > text.length) {
    throw lineError(sizeLine.number, `the file declares ${entries} entries but is too short to hold them`);
  }
  checkDeclaredSize(rows, 'rows', text.length);
  checkDeclaredSize(cols, 'columns', text.length);
  const matrix = (coordinate ? readCoordinates : readArray)(lines, { rows, cols, mirror, pattern, entries });
  return { format: 'matrix-market', matrix, columns: null, text: {}, lines: null, warnings: [] };
}

function readBanner(text: string) {
  if (!isMatrixMarket(text)) throw new FormatError('a Matrix Market file begins with %%MatrixMarket');
  const [{ content, number }] = linesOf(text);
  const words = wordsOf(content.toLowerCase().replace(/.*?matrixmarket/, ''));
  const [object, storage, field, symmetry = 'general'] = words;
  const mirror = MIRRORS.get(symmetry);
  const coordinate = storage === 'coordinate';
  if (field === 'complex') throw lineError(number, 'the matrix is complex, and only real data can be used');
  const fields = ['real', 'double', 'integer', 'unsigned-integer', ...(coordinate ? ['pattern'] : [])];
  if (
    object !== 'matrix' ||
    !(coordinate || storage === 'array') ||
    !fields.includes(field) ||
    mirror === undefined
  ) {
    throw lineError(
      number,
      `expected "matrix coordinate|array real|integer|pattern general|symmetric|skew-symmetric", but found ${quoted(words.join(' '))}`,
    );
  }
  return { coordinate, mirror, pattern: field === 'pattern' };
}

function* dataLines(text: string): Generator<Line, void> {
  for (const line of linesOf(text)) if (!line.content.trimStart().startsWith('%')) yield line;
}

function entryValue(word: string, line: number): number {
  const value = plainNumber(word);
  if (Number.isNaN(value)) throw lineError(line, `${quoted(word)} is not a finite number`);
  return value;
}

function checkCount(found: number, declared: number): void {
  if (found !== declared) throw new FormatError(`the file declares ${declared} entries but holds ${found}`);
}

function readCoordinates(
  lines: Iterable<Line>,
  { rows, cols, mirror, pattern, entries }: Layout,
): SparseData {
  const triplets = new Triplets();
  const width = pattern ? 2 : 3;
  const listed = new Set<string>();
  let found = 0;
  for (const { content, number } of lines) {
    const words = wordsOf(content);
    if (words.length !== width) {
      throw lineError(number, `expected ${counted(width, 'number')}, but found ${quoted(content)}`);
    }
    const [i, j] = [wholeNumber(words[0]) - 1, wholeNumber(words[1]) - 1];
    if (!(i >= 0 && i < rows && j >= 0 && j < cols)) {
      throw lineError(
        number,
        `${quoted(`${words[0]} ${words[1]}`)} is no place in a ${rows}×${cols} matrix, counting from 1`,
      );
    }
    const value = pattern ? 1 : entryValue(words[2], number);
    triplets.add(i, j, value);
    found++;
    if (mirror === 0) continue;
    if (i !== j) {
      triplets.add(j, i, mirror * value);
      if (listed.add(i > j ? 'lower' : 'upper').size === 2) {
        throw lineError(number, 'a symmetric file lists one triangle, but this one has entries in both');
      }
    } else if (mirror < 0 && value !== 0)
      throw lineError(number, 'a skew-symmetric matrix has a zero diagonal');
  }
  checkCount(found, entries);
  return triplets.toSparse(rows, cols);
}

/** Entries run down the columns; with symmetry, from the diagonal (skew: from below it). */
function readArray(lines: Iterable<Line>, { rows, cols, mirror, entries }: Layout): DenseData {
  const values = new Float64Array(rows * cols);
  const firstRow = (column: number) => (mirror === 0 ? 0 : column + Number(mirror < 0));
  let [i, j, found] = [firstRow(0), 0, 0];
  for (const { content, number } of lines) {
    for (const word of wordsOf(content)) {
      const value = entryValue(word, number);
      if (++found > entries) continue;
      values[i * cols + j] = value;
      if (mirror !== 0 && value !== 0) values[j * cols + i] = mirror * value;
      if (++i === rows) i = firstRow(++j);
    }
  }
  checkCount(found, entries);
  return { format: 'dense', rows, cols, values };
}
