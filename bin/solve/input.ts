import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';
import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { parseJsonText } from '../../jobs/intake/json-text.js';
import { unpack } from '../../src/formats/bytes.js';
import { convertText, PROGRAM_FORMATS } from '../../src/formats/programs/index.js';
import { decodeText } from '../../src/formats/text.js';
import { FormatError } from '../../src/formats/types.js';
import { BadInput } from './exit.js';
import { isObject, type JsonObject } from './solver.js';

/** The user's own files may be as long as Node can read. */
export const MAX_FILE_BYTES = 2 ** 31 - 1;

export interface Input {
  problem: JsonObject;

  warnings: string[];
}

export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    throw new BadInput(`cannot read ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
  }
}

/** Reads a problem, and tells its format by the content. */
export async function readInput(file: string): Promise<Input> {
  const bytes = file === '-' ? await buffer(process.stdin) : await readBytes(file);
  try {
    const { text } = decodeText(unpack(bytes, MAX_FILE_BYTES));
    const conversion = convertText(text);
    if (conversion) return conversion;
    if (/^\s*[{[/]/.test(text) || /\.json$/i.test(file)) return { problem: parseJson(text), warnings: [] };
    throw new FormatError(
      `this is not a problem in JSON, ${PROGRAM_FORMATS}. To use a data file, name it in a JSON problem: see nearpoint solve --help`,
    );
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new BadInput(`${file === '-' ? 'standard input' : file}: ${error.message}`);
  }
}

function parseJson(text: string): JsonObject {
  let json: unknown;
  try {
    json = parseJsonText(text);
  } catch (error) {
    throw new FormatError(syntaxFault(text) ?? (error as Error).message);
  }
  if (!isObject(json)) throw new FormatError('a problem is a JSON object, with "objective" in it');
  return json;
}

/** The first syntax error, with its place and its surroundings. */
function syntaxFault(text: string): string | null {
  const errors: ParseError[] = [];
  parse(text, errors, { disallowComments: true });
  if (errors.length === 0) return null;
  const [{ error, offset }] = errors;
  const before = text.slice(0, offset);
  const column = offset - before.lastIndexOf('\n');
  const cause =
    before.trimEnd().endsWith(',') && /[\]}]/.test(text.charAt(offset))
      ? 'JSON allows no comma before a closing bracket'
      : printParseErrorCode(error)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase();
  const lead = Math.min(column - 1, 40);
  const [excerpt] = text
    .slice(offset - lead, offset + 30)
    .replaceAll('\t', ' ')
    .split('\n');
  return `line ${before.split('\n').length}, column ${column}: ${cause}\n  ${excerpt}\n  ${' '.repeat(lead)}^`;
}
