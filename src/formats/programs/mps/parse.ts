import { linesOf, wordsOf } from '../../text.js';
import { FormatError } from '../../types.js';
import { quoted } from '../../wording.js';
import { fixedFields, freeFields, type Splitter } from './fields.js';
import type { Model } from '../model.js';
import { Sections } from './sections.js';

type ReadLine = (sections: Sections, fields: string[]) => void;

const sense: ReadLine = (sections, fields) => sections.sense(fields);
const triangle: ReadLine = (sections, fields) => sections.quadratic(fields, true, 0.5);
const READERS: Record<string, ReadLine> = {
  NAME: (sections, fields) => (sections.model.name = fields.join(' ')),
  OBJSENSE: sense,
  OBJSENS: sense,
  OBJNAME: (sections, [name]) => (sections.objectiveName = name),
  ROWS: (sections, fields) => sections.row(fields),
  COLUMNS: (sections, fields) => sections.column(fields),
  RHS: (sections, fields) => sections.rhs(fields),
  RANGES: (sections, fields) => sections.range(fields),
  BOUNDS: (sections, fields) => sections.bound(fields),
  QUADOBJ: triangle,
  QSECTION: triangle,
  QMATRIX: (sections, fields) => sections.quadratic(fields, false, 0.5),
  QCMATRIX: (sections, fields) => sections.quadratic(fields, false, 1),
};
const QUADRATIC = new Set(['QUADOBJ', 'QSECTION', 'QMATRIX', 'QCMATRIX']);
/** Sections whose data may follow their name on the same line. */
const INLINE = new Set(['NAME', 'OBJSENSE', 'OBJSENS', 'OBJNAME']);

const REFUSED: Record<string, string> = {
  CSECTION: 'cones are not read from MPS; state them as "second-order-cone" sets in JSON',
  SOS: 'special ordered sets make the problem discrete, and Nearpoint solves convex problems only',
  SETS: 'special ordered sets make the problem discrete, and Nearpoint solves convex problems only',
  INDICATORS: 'indicator constraints need integer variables, and Nearpoint solves convex problems only',
  GENCONS: 'general constraints are not supported',
  PWLOBJ: 'piecewise-linear objectives are not read from MPS; state them as "l1" terms in JSON',
  LAZYCONS: 'lazy constraints are not supported; declare them under ROWS',
  USERCUTS: 'user cuts are not supported; declare them under ROWS',
};

class ParseError extends FormatError {
  constructor(
    readonly line: number,
    cause: string,
  ) {
    super(`line ${line}: ${cause}`);
  }
}

export function isMps(text: string): boolean {
  return /^[ \t]*ROWS[ \t]*(?:\$.*)?$/im.test(text);
}

/** Reads the file as free format and, failing that, as fixed. The reading that got further gives the error. */
export function parseMps(text: string): Model {
  const errors: ParseError[] = [];
  for (const split of [freeFields, fixedFields]) {
    try {
      return parseWith(text, split);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      errors.push(error);
    }
  }
  throw errors[1].line > errors[0].line ? errors[1] : errors[0];
}

function parseWith(text: string, split: Splitter): Model {
  const sections = new Sections();
  let section: string | null = null;
  for (const { content, number } of linesOf(text)) {
    // PuLP records the sense only in a comment.
    if (/^\*SENSE:Maximize/i.test(content)) sections.model.maximise = true;
    if (isComment(content, sections)) continue;
    try {
      const heading = readHeading(content, number, section, sections);
      if (heading === 'ENDATA') return finished(sections);
      if (heading) section = heading;
      else if (section) READERS[section](sections, nonEmpty(split(content)));
      else throw new FormatError(`expected a section such as NAME or ROWS, but found ${quoted(content)}`);
    } catch (error) {
      throw error instanceof FormatError ? new ParseError(number, error.message) : error;
    }
  }
  throw new FormatError('the file has no ENDATA line, so it may be cut short');
}

/** A line that begins with * or $, unless that is the first character of a name. */
function isComment(content: string, sections: Sections): boolean {
  if (/^\s*[*$](?:\s|$)|^\*/.test(content)) return true;
  return content.startsWith('$') && !sections.isRow(wordsOf(content)[1]);
}

function nonEmpty(fields: string[]): string[] {
  if (fields.length === 0) throw new FormatError('the line has no fields');
  return fields;
}

/** The section that this line begins, if any. Free format lets data start in the first column, as `RHS r1 5` does. */
function readHeading(
  content: string,
  line: number,
  current: string | null,
  sections: Sections,
): string | null {
  const [first, ...rest] = freeFields(content.replace(/^(\S+)\s+\$\s.*/, '$1'));
  const name = first.toUpperCase();
  const inPreamble = current === null || INLINE.has(current);
  if (rest.length > 1 && !inPreamble && name !== 'CSECTION') return null;
  if (rest.length > 0 && !inPreamble && /^\s/.test(content) && name !== 'QCMATRIX') return null;
  if (name in REFUSED) throw new FormatError(REFUSED[name]);
  if (name === 'QCMATRIX' && rest.length === 0) throw new FormatError('QCMATRIX needs the name of its row');
  if (QUADRATIC.has(name))
    sections.beginQuadratic(name === 'QCMATRIX' || name === 'QSECTION' ? rest[0] : undefined, line);
  if (name in READERS || name === 'ENDATA') {
    if (INLINE.has(name) && rest.length > 0) READERS[name](sections, rest);
    return name;
  }
  if (rest.length === 0 && !inPreamble) throw new FormatError(`${quoted(first)} is not a known section`);
  return null;
}

function finished(sections: Sections): Model {
  const { model, objectiveName } = sections;
  if (model.columns.length === 0) throw new FormatError('the file declares no variables under COLUMNS');
  if (objectiveName !== null && !sections.hasObjectiveRow()) {
    throw new FormatError(`OBJNAME names ${quoted(objectiveName)}, which is not a row of type N`);
  }
  return sections.finish();
}
