import type { SparseData } from '../linalg/types.js';
import { checkDeclaredSize } from './bytes.js';
import { plainNumber, wholeNumber } from './numbers.js';
import { lineError, linesOf, wordsOf } from './text.js';
import { Triplets } from './triplets.js';
import { type Dataset, FormatError } from './types.js';
import { quoted } from './wording.js';

/** Each feature gets a name, which is stored and sent back, and so costs far more than a bare column. */
const FEATURES_PER_BYTE = 8;

function* records(text: string): Generator<{ words: string[]; number: number }> {
  for (const { content, number } of linesOf(text)) {
    const [data] = content.split('#', 1);
    if (data.trim() !== '') yield { words: wordsOf(data), number };
  }
}

/** Do the first lines look like `label index:value ...`? */
export function isLibsvm(text: string): boolean {
  const sample = [...records(text.slice(0, 1 << 16))].slice(0, 50).map(({ words }) => words);
  const withFeatures = sample.filter((words) => words.length > 1);
  const fitting = withFeatures.filter(
    ([label, feature]) =>
      /^(?:[+-]?[\d.]+(?:e[+-]?\d+)?|[a-z_]\w*)$/i.test(label) &&
      /^(?:qid|0|[1-9]\d*):[^:,;]+$/.test(feature),
  );
  const [first] = sample;
  return fitting.length > withFeatures.length / 2 && (first.length === 1 || first[1].includes(':'));
}

/** Column 0 is `label`; the features follow, each named by its index in the file. */
export function readLibsvm(source: string): Dataset {
  const triplets = new Triplets();
  const lines: number[] = [];
  const labels: string[] = [];
  let [lowest, highest] = [1, 0];
  for (const { words, number } of records(source)) {
    const [label, ...features] = words;
    if (label.includes(':')) throw lineError(number, `expected a label first, but found ${quoted(label)}`);
    const row = lines.push(number) - 1;
    const labelValue = plainNumber(label);
    triplets.add(row, 0, labelValue);
    labels.push(Number.isNaN(labelValue) ? label : '');
    for (const [index, value] of readFeatures(features, number)) {
      triplets.add(row, index + 1, value);
      lowest = Math.min(lowest, index);
      highest = Math.max(highest, index);
    }
  }
  if (lines.length === 0) throw new FormatError('the file has only comments');
  checkDeclaredSize(highest, 'features', source.length, FEATURES_PER_BYTE);
  const matrix = triplets.toSparse(lines.length, highest + 2);
  if (lowest === 1) dropFeatureZero(matrix);
  const columns = Array.from({ length: matrix.cols }, (_, j) => (j === 0 ? 'label' : `${j - 1 + lowest}`));
  const text: Dataset['text'] = labels.some(Boolean) ? { 0: labels } : {};
  return { format: 'libsvm', matrix, columns, text, lines: Int32Array.from(lines), warnings: [] };
}

function readFeatures(words: string[], line: number): Map<number, number> {
  const features = new Map<number, number>();
  for (const word of words) {
    if (word.startsWith('qid:')) continue;
    const colon = word.indexOf(':');
    const index = colon < 0 ? NaN : wholeNumber(word.slice(0, colon));
    const value = plainNumber(word.slice(colon + 1));
    if (Number.isNaN(index + value)) {
      throw lineError(line, `expected index:value with a finite value, but found ${quoted(word)}`);
    }
    if (features.has(index)) throw lineError(line, `feature ${index} is given twice`);
    features.set(index, value);
  }
  return features;
}

/** Indices count from 1 unless the file uses index 0. */
function dropFeatureZero(matrix: SparseData): void {
  matrix.cols--;
  matrix.indices.forEach((j, k, indices) => (indices[k] = Math.max(0, j - 1)));
}
