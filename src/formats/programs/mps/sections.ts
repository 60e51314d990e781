import { plainNumber } from '../../numbers.js';
import { FormatError } from '../../types.js';
import { quoted } from '../../wording.js';
import { asLimit, CONTINUOUS_ONLY, Model, type ModelColumn, type Product } from '../model.js';

/** What stands in `rowNumbers` for the rows of type N. */
const OBJECTIVE = -1;
const FREE_ROW = -2;

/** A row is equal to, less than or greater than its right-hand side. */
interface Side {
  type: string;
  rhs: number;
  range: number | null;
}

const BOUNDS_WITH_VALUE: Record<string, (column: ModelColumn, value: number) => void> = {
  LO: (column, value) => (column.lower = value),
  UP: (column, value) => (column.upper = value),
  FX: (column, value) => (column.lower = column.upper = value),
};
const BOUNDS_WITHOUT_VALUE: Record<string, (column: ModelColumn) => void> = {
  MI: (column) => (column.lower = -Infinity),
  PL: (column) => (column.upper = Infinity),
  FR: (column) => Object.assign(column, { lower: -Infinity, upper: Infinity }),
};
const DISCRETE_BOUNDS: Record<string, string> = {
  BV: 'binary',
  LI: 'integer',
  UI: 'integer',
  SC: 'semi-continuous',
  SI: 'semi-integer',
};

/** Builds a model from lines of data. There is a method per section, which takes one line's fields. */
export class Sections {
  readonly model = new Model();
  objectiveName: string | null = null;
  private readonly rowNumbers = new Map<string, number>();
  private readonly columnNumbers = this.model.columnNumbers;
  private readonly sides: Side[] = [];
  private readonly firstSets = new Map<string, string>();
  private readonly triangle = new Set<string>();
  private integers = false;
  /** Those of the row whose quadratic section is being read; null in the objective's. */
  private products: Product[] | null = null;

  sense([word]: string[]): void {
    if (!/^(?:max|min)(?:imi[sz]e)?$/i.test(word))
      throw new FormatError(`expected MAX or MIN, but found ${quoted(word)}`);
    this.model.maximise = /^max/i.test(word);
  }

  row(fields: string[]): void {
    const [type, name] = [fields[0].toUpperCase(), fields[1]];
    if (fields.length !== 2 || !/^[NELG]$/.test(type)) throw unexpected('N, E, L or G and a name', fields);
    if (this.rowNumbers.has(name)) throw new FormatError(`row ${quoted(name)} is declared twice`);
    if (type === 'N') {
      this.objectiveName ??= name;
      this.rowNumbers.set(name, name === this.objectiveName ? OBJECTIVE : FREE_ROW);
      if (name !== this.objectiveName)
        this.model.warnings.add('Rows of type N other than the objective were left out.');
    } else {
      this.rowNumbers.set(name, this.model.rows.length);
      this.model.rows.push({ name, lower: -Infinity, upper: Infinity });
      this.sides.push({ type, rhs: 0, range: null });
    }
  }

  column(fields: string[]): void {
    if (/^'?MARKER'?$/i.test(fields[1] ?? '') && !this.rowNumbers.has(fields[1])) return this.marker(fields);
    const [name, ...entries] = fields;
    if (entries.length === 0 || entries.length % 2)
      throw unexpected('a column, then rows with values', fields);
    if (this.integers) throw new FormatError(`variable ${quoted(name)} is integer; ${CONTINUOUS_ONLY}`);
    const j = this.model.declareColumn(name);
    for (let k = 0; k < entries.length; k += 2) {
      const [i, value] = [this.rowNumber(entries[k]), finite(entries[k + 1])];
      if (i === OBJECTIVE) this.model.columns[j].cost += value;
      else if (i !== FREE_ROW) this.model.A.add(i, j, value);
    }
  }

  rhs(fields: string[]): void {
    for (const [i, word] of this.rowValues('RHS', fields)) {
      // By convention the objective row's right-hand side is minus the constant.
      if (i === OBJECTIVE) this.model.constant = -finite(word);
      else if (i !== FREE_ROW) this.sides[i].rhs = limit(word);
    }
  }

  range(fields: string[]): void {
    for (const [i, word] of this.rowValues('RANGES', fields)) if (i >= 0) this.sides[i].range = limit(word);
  }

  bound(fields: string[]): void {
    const [type, ...rest] = [fields[0].toUpperCase(), ...fields.slice(1)];
    if (type in DISCRETE_BOUNDS) {
      const name = rest.findLast((field) => this.columnNumbers.has(field)) ?? rest.join(' ');
      throw new FormatError(
        `variable ${quoted(name)} is ${DISCRETE_BOUNDS[type]} (bound type ${type}); ${CONTINUOUS_ONLY}`,
      );
    }
    const needed = type in BOUNDS_WITH_VALUE ? 2 : 1;
    if (
      !(type in BOUNDS_WITH_VALUE || type in BOUNDS_WITHOUT_VALUE) ||
      rest.length < needed ||
      rest.length > 3
    ) {
      throw unexpected('LO, UP, FX, FR, MI or PL, a set name, a column and any value', fields);
    }
    // The set's name may be absent, and some writers put a value after FR, MI and PL too.
    const unusedValue =
      rest.length === 2 && this.columnNumbers.has(rest[0]) && !this.columnNumbers.has(rest[1]);
    const named = rest.length > needed && !unusedValue;
    if (named && !this.isFirstSet('BOUNDS', rest[0])) return;
    const [name, word] = rest.slice(Number(named));
    const column = this.model.columns[this.columnNumber(name)];
    if (needed === 2) BOUNDS_WITH_VALUE[type](column, limit(word));
    else BOUNDS_WITHOUT_VALUE[type](column);
  }

  /** Begins the quadratic part of a row, or of the objective. */
  beginQuadratic(row: string | undefined, line: number): void {
    const i = row === undefined ? OBJECTIVE : this.rowNumber(row);
    this.products = i === OBJECTIVE ? null : [];
    if (i >= 0) this.products = (this.model.rows[i].quadratic ??= { products: [], line }).products;
    this.triangle.clear();
  }

  /** Adds factor·xᵀQx, where the section lists either one triangle of Q or all of it. */
  quadratic(fields: string[], oneTriangle: boolean, factor: number): void {
    const [name, ...entries] = fields;
    if (entries.length === 0 || entries.length % 2) throw unexpected('two columns and a value', fields);
    const add = (i: number, j: number, value: number) =>
      this.products ? this.products.push([i, j, factor * value]) : this.model.Q.add(i, j, 2 * factor * value);
    const i = this.columnNumber(name);
    for (let k = 0; k < entries.length; k += 2) {
      const [j, value] = [this.columnNumber(entries[k]), finite(entries[k + 1])];
      add(i, j, value);
      if (!oneTriangle || i === j) continue;
      if (this.triangle.has(`${j} ${i}`)) {
        throw new FormatError(
          `QUADOBJ lists one triangle, but ${quoted(name)} and ${quoted(entries[k])} appear in both orders; a whole matrix belongs in QMATRIX`,
        );
      }
      this.triangle.add(`${i} ${j}`);
      add(j, i, value);
    }
  }

  /** Gives the rows their limits. */
  finish(): Model {
    this.model.rows.forEach((row, i) => {
      [row.lower, row.upper] = rowLimits(this.sides[i]);
      if (row.quadratic?.products.every(([, , value]) => value === 0)) delete row.quadratic;
    });
    return this.model;
  }

  isRow(name: string): boolean {
    return this.rowNumbers.has(name);
  }

  hasObjectiveRow(): boolean {
    return this.objectiveName !== null && this.rowNumbers.get(this.objectiveName) === OBJECTIVE;
  }

  private marker(fields: string[]): void {
    const kind = /^'?INT(ORG|END)'?$/i.exec(fields[2] ?? '');
    if (!kind)
      throw new FormatError(`the marker ${quoted(fields[2] ?? '')} is not supported; ${CONTINUOUS_ONLY}`);
    this.integers = kind[1].toUpperCase() === 'ORG';
  }

  /** A line of RHS or RANGES: the set's name, which may be absent, then rows with values. */
  private rowValues(section: string, fields: string[]): [number, string][] {
    if (fields.length < 2) throw unexpected('rows with values', fields);
    const named = fields.length % 2;
    if (named && !this.isFirstSet(section, fields[0])) return [];
    const pairs: [number, string][] = [];
    for (let k = named; k < fields.length; k += 2) pairs.push([this.rowNumber(fields[k]), fields[k + 1]]);
    return pairs;
  }

  private isFirstSet(section: string, name: string): boolean {
    const first = this.firstSets.get(section) ?? name;
    this.firstSets.set(section, first);
    if (name !== first)
      this.model.warnings.add(`${section} has several sets; only the first, ${quoted(first)}, was used.`);
    return name === first;
  }

  private rowNumber(name: string): number {
    return this.rowNumbers.get(name) ?? undeclared('row', name, 'ROWS');
  }

  private columnNumber(name: string): number {
    return this.columnNumbers.get(name) ?? undeclared('column', name, 'COLUMNS');
  }
}

function rowLimits({ type, rhs, range }: Side): [number, number] {
  if (type === 'E') return [rhs + Math.min(range ?? 0, 0), rhs + Math.max(range ?? 0, 0)];
  if (range === null) return type === 'L' ? [-Infinity, rhs] : [rhs, Infinity];
  return type === 'L' ? [rhs - Math.abs(range), rhs] : [rhs, rhs + Math.abs(range)];
}

function undeclared(kind: string, name: string, section: string): never {
  throw new FormatError(`${kind} ${quoted(name)} is not declared in ${section}`);
}

function unexpected(expected: string, fields: string[]): FormatError {
  return new FormatError(`expected ${expected}, but found ${quoted(fields.join(' '))}`);
}

function finite(word: string): number {
  const value = plainNumber(word);
  if (Number.isNaN(value)) throw new FormatError(`${quoted(word)} is not a finite number`);
  return value;
}

function limit(word: string): number {
  if (/^[+-]?inf(?:inity)?$/i.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
  return asLimit(finite(word));
}
