// MAT-files of versions 5 to 7, as The MathWorks' "MAT-File Format" describes them.
import { constants, inflateSync, type ZlibOptions } from 'node:zlib';
import { denseTable, forEachCompressed, sparseTable } from '../arrays.js';
import { asBuffer, DEFAULT_MAX_BYTES, overUnpackedLimit, startsWith } from '../bytes.js';
import { chooseMember } from '../members.js';
import type { DatasetOptions } from '../options.js';
import { type Dataset, FormatError, type Table } from '../types.js';
import { quoted } from '../wording.js';
import { COMPRESSED, damaged, type Element, Elements, MATRIX } from './elements.js';

const HEADER_BYTES = 128;
/** Enough of a compressed variable to hold its name, which lies within the first 200 bytes unpacked. */
const NAME_WITHIN = 512;
const MOST_VARIABLES = 1000;
const [SPARSE, LAST_NUMERIC, OPAQUE] = [5, 15, 17];
const [COMPLEX, LOGICAL] = [0x800, 0x200];

export const isMat = (bytes: Uint8Array) => startsWith(bytes, 'MATLAB 5.0 MAT-file');

export function readMat(bytes: Uint8Array, options: DatasetOptions): Dataset {
  const order = asBuffer(bytes).toString('latin1', HEADER_BYTES - 2, HEADER_BYTES);
  if (order !== 'IM' && order !== 'MI') throw damaged();
  const file = new MatFile(order === 'IM', options.maxBytes ?? DEFAULT_MAX_BYTES, bytes.length);
  const variables = file.variables(bytes.subarray(HEADER_BYTES));
  const names = [...variables.keys()];
  const numeric = names.filter((name) => variables.get(name)?.isNumeric);
  const other = [options.member ?? options.name, numeric.length === 0 && names[0]].find(
    (name) => name && variables.get(name)?.isNumeric === false,
  );
  if (other) {
    throw new FormatError(
      `${quoted(other)} is not a numeric matrix. Save a struct's fields with save('data.mat', '-struct', ...), and a table with writetable`,
    );
  }
  const source = chooseMember(numeric, options, 'variable');
  return { format: 'mat', ...file.read(variables.get(source.member)!.element), source };
}

class MatFile {
  constructor(
    private readonly little: boolean,
    private readonly maxBytes: number,
    private readonly length: number,
  ) {}

  /** Unpacks only the start of each. */
  variables(bytes: Uint8Array) {
    const variables = new Map<string, { element: Element; isNumeric: boolean }>();
    const elements = new Elements(bytes, this.little);
    for (let count = 1; elements.hasMore; count++) {
      if (count > MOST_VARIABLES)
        throw new FormatError(`the file holds more than ${MOST_VARIABLES} variables; save fewer`);
      const element = elements.next();
      const { name, kind } = describe(this.open(element, true));
      // The contents of objects are kept in a last variable with no name.
      if (name) variables.set(name, { element, isNumeric: kind >= SPARSE && kind <= LAST_NUMERIC });
    }
    return variables;
  }

  read(element: Element): Table {
    const parts = this.open(element, false);
    const { name, kind, flags, shape } = describe(parts);
    if (flags & COMPLEX)
      throw new FormatError(`${quoted(name)} is complex; save real(${name}) and imag(${name}) apart`);
    if (shape.length !== 2)
      throw new FormatError(`${quoted(name)} has ${shape.length} dimensions; reshape it to a matrix`);
    if (kind === SPARSE) {
      const [rows, starts] = [parts.numbers(), parts.numbers()];
      // A logical matrix has one byte for each entry, whatever type its tag names.
      const stored = parts.next();
      const values = flags & LOGICAL ? rows.map(() => 1) : parts.numbers(stored);
      return sparseTable(shape, this.length, (add) =>
        forEachCompressed(starts, values.length, (j, k) => add(rows[k], j, values[k])),
      );
    }
    const [rows, cols] = shape;
    const byColumn = parts.numbers();
    if (byColumn.length !== rows * cols || rows < 0) throw damaged();
    return denseTable(
      rows,
      cols,
      byColumn.map((_, at) => byColumn[(at % cols) * rows + Math.floor(at / cols)]),
    );
  }

  private open(element: Element, isPartial: boolean): Elements {
    const { type, bytes } =
      element.type === COMPRESSED
        ? new Elements(this.inflate(element.bytes, isPartial), this.little, isPartial).next()
        : element;
    if (type !== MATRIX) throw damaged();
    return new Elements(bytes, this.little, isPartial);
  }

  private inflate(bytes: Uint8Array, isPartial: boolean): Uint8Array {
    const options: ZlibOptions = isPartial
      ? { finishFlush: constants.Z_SYNC_FLUSH }
      : { maxOutputLength: this.maxBytes };
    try {
      return inflateSync(isPartial ? bytes.subarray(0, NAME_WITHIN) : bytes, options);
    } catch (error) {
      throw error instanceof RangeError ? overUnpackedLimit(this.maxBytes) : damaged();
    }
  }
}

/** Reads what comes before a variable's values. */
function describe(parts: Elements) {
  const [flags] = parts.numbers();
  const kind = flags & 0xff;
  const shape = kind === OPAQUE ? new Float64Array() : parts.numbers();
  return { flags, kind, shape, name: asBuffer(parts.next().bytes).toString('latin1', 0, 200) };
}
