// The Conic Benchmark Format (Friberg, "CBLIB 2014", Mathematical Programming Computation, 2016).
import { type Line, linesOf } from '../../text.js';
import { quoted } from '../../wording.js';
import { CONTINUOUS_ONLY } from '../model.js';
import { CbfCones } from './cbf-cones.js';
import { type Block, ConicProgram, CONSTANT, Places } from './program.js';
import { Records } from './records.js';

function* dataLines(text: string): Generator<Line, void> {
  for (const line of linesOf(text)) if (!/^\s*#/.test(line.content)) yield line;
}

export function isCbf(text: string): boolean {
  const [first] = dataLines(text);
  return first?.content.trim() === 'VER';
}

export function parseCbf(text: string): ConicProgram {
  const records = new Records(dataLines(text));
  const file = new CbfFile(records, new ConicProgram(text));
  const seen = new Set<string>();
  for (let words; (words = records.next());) {
    const keyword = words.join(' ');
    if (!Object.hasOwn(file.sections, keyword))
      throw records.error(`expected a keyword such as VAR, CON or ACOORD, but found ${quoted(keyword)}`);
    if (seen.has(keyword)) throw records.error(`${keyword} comes a second time`);
    seen.add(keyword);
    file.sections[keyword]();
  }
  const lacking = [
    !seen.has('OBJSENSE') && 'OBJSENSE',
    file.program.variables.length === 0 && 'any variable',
    file.constraintCount > 0 &&
      !['ACOORD', 'FCOORD', 'HCOORD'].some((keyword) => seen.has(keyword)) &&
      'any coefficient of a row',
  ].find(Boolean);
  if (lacking) throw records.error(`the file ends without ${lacking}, so it may be cut short`);
  return file.program;
}

/** Some consecutive variables or rows of the program. */
type Span = Pick<Block, 'first' | 'size'>;

/** Stands for the objective where a row is expected. */
const OBJECTIVE = -1;

class CbfFile {
  private readonly cones: CbfCones;
  private scalars: Span = { first: 0, size: 0 };
  private rows: Span = { first: 0, size: 0 };
  /** A matrix variable is held as its lower triangle, row by row; `size` is its order. */
  private readonly matrixVariables: Span[] = [];
  private readonly matrixRows: Block[] = [];

  constructor(
    private readonly records: Records,
    readonly program: ConicProgram,
  ) {
    this.cones = new CbfCones(records);
  }

  get constraintCount(): number {
    return this.rows.size + this.matrixRows.length;
  }

  readonly sections: Record<string, () => void> = {
    VER: () => this.records.whole(this.records.take('the version', 1)[0], 'the version', 1, 4),
    OBJSENSE: () => this.readSense(),
    POWCONES: () => this.cones.readParameters('POW'),
    'POW*CONES': () => this.cones.readParameters('POW*'),
    VAR: () => this.readVariables(),
    CON: () => this.readRows(),
    PSDVAR: () => this.readSizes((size) => this.addMatrixVariable(size)),
    PSDCON: () =>
      this.readSizes((size) => this.matrixRows.push(this.program.addBlock({ kind: 'psd' }, size))),
    INT: () =>
      this.each('a variable', 1, ([j]) => {
        throw this.records.error(`variable ${j} is integer; ${CONTINUOUS_ONLY}`);
      }),
    CHANGE: () => {
      throw this.records.error('CHANGE begins another problem; keep one problem in a file');
    },
    OBJACOORD: () =>
      this.each('a variable and a value', 2, ([j, value]) => this.add(OBJECTIVE, this.variable(j), value)),
    OBJBCOORD: () => (this.program.constant = this.records.number(this.records.take('the constant', 1)[0])),
    ACOORD: () =>
      this.each('a row, a variable and a value', 3, ([i, j, value]) =>
        this.add(this.row(i), this.variable(j), value),
      ),
    BCOORD: () => this.each('a row and a value', 2, ([i, value]) => this.add(this.row(i), CONSTANT, value)),
    OBJFCOORD: () =>
      this.eachOnce('a matrix variable, two positions and a value', 4, (words) =>
        this.addInnerProduct(OBJECTIVE, words),
      ),
    FCOORD: () =>
      this.eachOnce('a row, a matrix variable, two positions and a value', 5, ([i, ...words]) =>
        this.addInnerProduct(this.row(i), words),
      ),
    HCOORD: () =>
      this.eachOnce('a matrix constraint, a variable, two positions and a value', 5, ([i, j, ...words]) =>
        this.addToMatrix(i, this.variable(j), words),
      ),
    DCOORD: () =>
      this.eachOnce('a matrix constraint, two positions and a value', 4, ([i, ...words]) =>
        this.addToMatrix(i, CONSTANT, words),
      ),
  };

  private readSense(): void {
    const [sense] = this.records.take('MIN or MAX', 1);
    if (!/^(?:MIN|MAX)$/i.test(sense))
      throw this.records.error(`expected MIN or MAX, but found ${quoted(sense)}`);
    this.program.maximise = /MAX/i.test(sense);
  }

  private readVariables(): void {
    const { program } = this;
    const first = program.variables.length;
    const size = this.cones.readList('variables', (cone, size, at) => {
      const j = program.addVariables(size, (k) => `x${at + k}`);
      if (cone.kind === 'linear') return program.bounds.fill(cone.limits, j);
      const block = program.addBlock(cone, size);
      for (let k = 0; k < size; k++) program.add(block.first + k, j + k, 1);
    });
    this.scalars = { first, size };
  }

  private readRows(): void {
    const first = this.program.rows;
    const size = this.cones.readList('rows', (cone, size, at) =>
      this.program.addBlock(cone, size, (k) => `row ${at + k}`),
    );
    this.rows = { first, size };
  }

  private readSizes(declare: (size: number) => void): void {
    this.each('the size of a matrix', 1, ([word]) => {
      const size = this.records.whole(word, 'the size', 1);
      this.records.declaring(() => declare(size));
    });
  }

  private addMatrixVariable(size: number): void {
    const { program, matrixVariables } = this;
    const block = program.addBlock({ kind: 'psd' }, size);
    const number = matrixVariables.push({ first: program.variables.length, size }) - 1;
    for (let i = 0; i < size; i++) {
      const first = program.addVariables(i + 1, (j) => `X${number}[${i},${j}]`);
      for (let j = 0; j <= i; j++) program.addSymmetric(block, i, j, first + j, 1);
    }
  }

  /** A count, and then so many lines of `width` words. */
  private each(what: string, width: number, visit: (words: string[]) => void): void {
    const { records } = this;
    const count = records.whole(records.take('a count', 1)[0], 'the count');
    for (let k = 1; k <= count; k++) visit(records.take(`entry ${k} of ${count} (${what})`, width));
  }

  /** The same, where `visit` gives a row and a variable that no other line may. */
  private eachOnce(what: string, width: number, visit: (words: string[]) => [number, number]): void {
    const places = new Places();
    this.each(what, width, (words) => places.add(...visit(words), this.records.line));
    places.refuseRepeats();
  }

  private position(word: string, what: string, count: number): number {
    return this.records.whole(word, what, 0, count - 1);
  }

  private variable(word: string): number {
    return this.scalars.first + this.position(word, 'the variable', this.scalars.size);
  }

  private row(word: string): number {
    return this.rows.first + this.position(word, 'the row', this.rows.size);
  }

  private add(row: number, variable: number, word: string, factor = 1): void {
    const value = factor * this.records.number(word);
    if (row === OBJECTIVE) this.program.costs[variable] += value;
    else this.program.add(row, variable, value);
  }

  /** ⟨F, X⟩ counts an entry off the diagonal twice. */
  private addInnerProduct(row: number, [matrix, k, l, value]: string[]): [number, number] {
    const { matrixVariables } = this;
    const { first, size } =
      matrixVariables[this.position(matrix, 'the matrix variable', matrixVariables.length)];
    const [j, i] = [k, l].map((word) => this.position(word, 'a position', size)).sort((a, b) => a - b);
    const variable = first + (i * (i + 1)) / 2 + j;
    this.add(row, variable, value, i === j ? 1 : 2);
    return [row, variable];
  }

  private addToMatrix(matrix: string, variable: number, [k, l, value]: string[]): [number, number] {
    const block = this.matrixRows[this.position(matrix, 'the matrix constraint', this.matrixRows.length)];
    const [i, j] = [k, l].map((word) => this.position(word, 'a position', block.size));
    return [this.program.addSymmetric(block, i, j, variable, this.records.number(value)), variable];
  }
}
