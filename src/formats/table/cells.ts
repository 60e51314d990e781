import {
  bareNumber,
  type DecimalMark,
  isPercentage,
  plainNumber,
  readNumber,
  TWO_READINGS,
} from '../numbers.js';
import type { Dataset } from '../types.js';
import type { Row } from './rows.js';

/** Bits that note what a cell, or any cell of a column, was like. */
const POINT = 1;
const COMMA = 2;
const PERCENT = 4;
const BOTH_MARKS = POINT | COMMA;

/**
 * Turns cells into numbers, row by row. A cell such as 1,234 is held as if its mark were decimal,
 * and is settled at the end by what the rest of its column and of the file show.
 */
export class Cells {
  readonly values: Float64Array;
  readonly text: Dataset['text'] = {};
  /** Per column: the decimal marks that its unambiguous cells use, and whether any is a percentage. */
  private readonly seen: Uint8Array;
  /** Per cell: the mark of a cell that has two readings. */
  private readonly unsettled: Uint8Array;

  constructor(
    private readonly capacity: number,
    private readonly width: number,
    private readonly decimal?: DecimalMark,
  ) {
    this.values = new Float64Array(capacity * width);
    this.unsettled = new Uint8Array(capacity * width);
    this.seen = new Uint8Array(width);
  }

  setRow(row: number, { cells, numbers }: Row): void {
    for (let j = 0; j < this.width; j++) this.set(row, j, numbers?.[j] ?? cells[j] ?? '');
  }

  set(row: number, j: number, cell: string | number): void {
    const at = row * this.width + j;
    if (typeof cell === 'number') {
      this.values[at] = Number.isFinite(cell) ? cell : this.keepText(String(cell), row, j);
      return;
    }
    // Once a column is known to use the point, most of its cells need no closer look.
    const quick =
      this.decimal !== ',' && (this.seen[j] & POINT || !cell.includes('.')) && cell[cell.length - 4] !== '.';
    const value = quick ? plainNumber(cell) : NaN;
    this.values[at] = Number.isNaN(value) ? this.read(cell, row, j) : value;
  }

  private read(cell: string, row: number, j: number): number {
    const percent = isPercentage(cell) ? PERCENT : 0;
    const bare = bareNumber(cell);
    let value: number;
    if (!this.decimal && TWO_READINGS.test(bare)) {
      this.unsettled[row * this.width + j] = (bare.includes('.') ? POINT : COMMA) | percent;
      value = Number(bare.replace(',', '.'));
    } else {
      const reading = readNumber(cell, this.decimal);
      if (!reading) return this.keepText(cell, row, j);
      if (reading.mark) this.seen[j] |= reading.mark === '.' ? POINT : COMMA;
      value = reading.value;
    }
    this.seen[j] |= percent;
    return percent ? shifted(value, -2) : value;
  }

  private keepText(cell: string, row: number, j: number): number {
    (this.text[j] ??= new Array<string>(this.capacity).fill(''))[row] = cell;
    return NaN;
  }

  /** Gives each cell with two readings the one that the file supports, or else NaN. */
  settle(rows: number, delimiter?: string): void {
    const inFile = this.seen.reduce((marks, seen) => marks | (seen & BOTH_MARKS), 0);
    for (let at = 0; at < rows * this.width; at++) {
      const flags = this.unsettled[at];
      if (flags === 0) continue;
      const [mark, j] = [flags & BOTH_MARKS, at % this.width];
      const decimal = this.seen[j] & BOTH_MARKS || decimalOfFile(mark, inFile, delimiter);
      if (decimal === mark) continue;
      if (decimal !== BOTH_MARKS) this.values[at] = shifted(this.values[at], 3);
      else {
        const digits = shifted(this.values[at], flags & PERCENT ? 2 : 0).toFixed(3);
        const cell = (mark === POINT ? digits : digits.replace('.', ',')) + (flags & PERCENT ? '%' : '');
        this.values[at] = this.keepText(cell, Math.floor(at / this.width), j);
      }
    }
  }

  hasPercentages(j: number): boolean {
    return (this.seen[j] & PERCENT) !== 0;
  }

  mixesMarks(j: number): boolean {
    return (this.seen[j] & BOTH_MARKS) === BOTH_MARKS;
  }
}

/**
 * The decimal mark for a cell whose own column shows none; BOTH_MARKS if it cannot be told.
 * Semicolons suggest decimal commas and other delimiters points, and a mark is taken to group
 * thousands only where that suggestion and the other columns agree.
 */
function decimalOfFile(mark: number, inFile: number, delimiter?: string): number {
  const suggested = delimiter === ';' ? COMMA : POINT;
  if (inFile === mark || inFile === suggested) return inFile;
  return inFile === 0 && mark === POINT && suggested === POINT ? POINT : BOTH_MARKS;
}

/** value·10^places, rounded as if it had been written that way. */
function shifted(value: number, places: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + places}`);
}
