// One column of a dataset. Flags and dates are stored as text, and become numbers here, where they are used.
import type { MatrixData, Vec } from '../../linalg/types.js';
import { tidy } from '../columns.js';
import { readDate } from '../dates.js';
import { bareNumber, isMissing, plainNumber, readNumber, TWO_READINGS } from '../numbers.js';
import { type Dataset, FormatError } from '../types.js';
import { quoted, quotedList } from '../wording.js';

export const COLUMN_KINDS = ['number', 'flag', 'date', 'text'] as const;
export type ColumnKind = (typeof COLUMN_KINDS)[number];
export type CellValue = string | number | boolean;

/** As English, German, French, Spanish, Italian, Dutch and Portuguese spreadsheets write them. */
const TRUE = /^(?:true|t|yes|y|wahr|ja|vrai|oui|verdadero|verdadeiro|s[iíì]|vero|waar|sim)$/i;
const FALSE = /^(?:false|f|no|n|falsch|nein|faux|non|falso|onwaar|nee|não)$/i;

const readFlag = (cell: string) => (TRUE.test(cell) ? 1 : FALSE.test(cell) ? 0 : NaN);

export const hasTwoReadings = (cell: string) => TWO_READINGS.test(bareNumber(cell));

export class Column {
  readonly kind: ColumnKind;
  /** NaN where a cell is not a number. */
  readonly stored: Vec;
  /** NaN where a cell has no value of the column's kind. */
  readonly values: Vec;
  /** Set where day and month could be in either order, so that no date has a value. */
  readonly isOrderOpen: boolean = false;
  private readonly text: string[];

  constructor(
    private readonly dataset: Dataset,
    readonly number: number,
  ) {
    this.text = dataset.text[number] ?? [];
    this.stored = storedValues(dataset.matrix, number);
    this.values = this.stored.slice();
    const words = [...new Set(this.text)].filter((cell) => !isMissing(cell));
    const numbers = this.values.filter((value) => !Number.isNaN(value));

    if (words.length === 0) this.kind = 'number';
    else if (numbers.every((value) => value === 0 || value === 1) && areFlags(words)) {
      this.kind = 'flag';
      this.decode(new Map(words.map((word) => [word, readFlag(word)])));
    } else if (numbers.length === 0 && areMostlyDates(words.slice(0, 100))) {
      this.kind = 'date';
      const days = datesOf(words, dataset.dates);
      this.isOrderOpen = !days;
      if (days) this.decode(new Map(words.map((word, k) => [word, days[k]])));
    } else {
      const isText =
        numbers.length < this.text.filter((cell) => !isMissing(cell) && !readNumber(cell)).length;
      this.kind = isText ? 'text' : 'number';
    }
  }

  get name(): string {
    return columnName(this.dataset, this.number);
  }

  /** As the file has it, but for the spelling of a number. */
  cell(row: number): string {
    return this.text[row] || (Number.isNaN(this.values[row]) ? '' : String(this.values[row]));
  }

  lacks(row: number): boolean {
    return Number.isNaN(this.values[row]) && isMissing(this.text[row]);
  }

  /** A value from a request as a number of this column's kind, or NaN. */
  numberOf(value: CellValue): number {
    if (typeof value !== 'string') return Number(value);
    if (this.kind === 'date') return readDate(value, this.dataset.dates);
    const number = plainNumber(bareNumber(value));
    return Number.isNaN(number) && this.kind !== 'text' ? readFlag(value) : number;
  }

  /** Returns a test of whether a row's cell is one of the values. */
  matcher(wanted: readonly CellValue[]): (row: number) => boolean {
    const texts = new Set(wanted.map((value) => tidy(String(value))));
    const numbers = new Set(
      wanted.map((value) => this.numberOf(typeof value === 'string' ? tidy(value) : value)),
    );
    const flags = new Set(wanted.filter((value) => typeof value === 'boolean').map(String));
    return (row) => {
      const [value, cell] = [this.values[row], tidy(this.text[row] ?? '')];
      if (!Number.isNaN(value) && numbers.has(value)) return true;
      return (Number.isNaN(value) || cell !== '') && (texts.has(cell) || flags.has(cell.toLowerCase()));
    };
  }

  noSuchValue(value: CellValue): FormatError {
    const cells = Array.from(this.values.subarray(0, 10_000), (_, row) => this.cell(row));
    return new FormatError(
      `no cell of ${this.name} equals ${quoted(String(value))}; it holds ${quotedList([...new Set(cells)])}`,
    );
  }

  place(row: number): string {
    const { lines } = this.dataset;
    return `row ${row + 1}${lines ? ` (line ${lines[row]} of the file)` : ''}, ${this.name}`;
  }

  private decode(meanings: Map<string, number>): void {
    this.text.forEach((cell, row) => {
      if (cell) this.values[row] = meanings.get(cell) ?? NaN;
    });
  }
}

export function columnName({ columns }: Dataset, j: number): string {
  return `column ${columns ? quoted(columns[j]) : j}`;
}

/** A lone F may as well mean female, and a lone N north. */
function areFlags(words: string[]): boolean {
  if (words.some((word) => Number.isNaN(readFlag(word)))) return false;
  const letters = words.filter((word) => word.length === 1).map((word) => word.toLowerCase());
  return ['', 'ft', 'ny'].includes([...new Set(letters)].sort().join(''));
}

function areMostlyDates(words: string[]): boolean {
  const dates = words.filter((word) => [readDate(word, 'dmy'), readDate(word, 'mdy')].some(Number.isFinite));
  return 2 * dates.length > words.length;
}

/** The order in which more of them are dates; null if both fit and differ. With points, the day comes first. */
function datesOf(words: string[], stated: Dataset['dates']): number[] | null {
  const order = stated ?? (words.every((word) => /^\d\d?\./.test(word)) ? 'dmy' : undefined);
  const read = (order: Dataset['dates']) => words.map((word) => readDate(word, order));
  const plain = read(order);
  if (order || !plain.some(Number.isNaN)) return plain;
  const [dayFirst, monthFirst] = [read('dmy'), read('mdy')];
  const lead = monthFirst.filter(Number.isNaN).length - dayFirst.filter(Number.isNaN).length;
  if (lead !== 0) return lead > 0 ? dayFirst : monthFirst;
  return dayFirst.every((day, k) => Object.is(day, monthFirst[k])) ? dayFirst : null;
}

function storedValues(matrix: MatrixData, j: number): Vec {
  const out = new Float64Array(matrix.rows);
  for (let i = 0; i < matrix.rows; i++) {
    if (matrix.format === 'dense') out[i] = matrix.values[i * matrix.cols + j];
    else {
      for (let k = matrix.indptr[i]; k < matrix.indptr[i + 1]; k++) {
        if (matrix.indices[k] === j) out[i] = matrix.values[k];
      }
    }
  }
  return out;
}
