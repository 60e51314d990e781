// JSON as text: laying it out, and finding the place of a fault.
import { findNodeAtLocation, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import type { FieldError } from '../../sdk/index.js';

/** A message about the characters from `from` up to `to`. */
export interface Fault {
  from: number;
  to: number;
  message: string;
}

const LINE_LENGTH = 72;

const SYNTAX_MESSAGES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'This is not JSON: names and text go in double quotes',
  PropertyNameExpected: 'A name in double quotes is missing here, or a comma before it is one too many',
  ValueExpected: 'A value is missing here, or a comma before it is one too many',
  ColonExpected: 'A colon is missing before this',
  CommaExpected: 'A comma is missing before this',
  CloseBraceExpected: 'A closing } is missing',
  CloseBracketExpected: 'A closing ] is missing',
  EndOfFileExpected: 'The problem has already ended before this',
  InvalidCommentToken: 'JSON has no comments',
  UnexpectedEndOfString: 'A closing quote is missing',
};

const isContainer = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** What fits on a line stays on one, and so does any list of numbers. */
export function layOut(value: unknown, indent = ''): string {
  if (!isContainer(value)) return JSON.stringify(value);
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const parts = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => (isList ? '' : `${JSON.stringify(key)}: `) + layOut(item, inner));
  const line = isList ? `[${parts.join(', ')}]` : `{ ${parts.join(', ')} }`;
  const fits = indent !== '' && inner.length + line.length <= LINE_LENGTH && !line.includes('\n');
  if (fits || (isList && !value.some(isContainer))) return line;
  return `${isList ? '[' : '{'}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${isList ? ']' : '}'}`;
}

/** The first only, since the others usually follow from it. */
export function syntaxFault(text: string): Fault | null {
  const errors: ParseError[] = [];
  parseTree(text, errors, { disallowComments: true });
  if (errors.length === 0) return null;
  const [{ error, offset, length }] = errors;
  const message = SYNTAX_MESSAGES[printParseErrorCode(error)] ?? 'This is not valid JSON';
  return { from: offset, to: offset + length, message };
}

export function locate(text: string, errors: FieldError[]): Fault[] {
  const root = parseTree(text);
  return errors.map(({ pointer, message }) => {
    const [from, to] = root ? span(deepestNode(root, pointer)) : [0, 0];
    return { from, to, message: `${pointer || 'The problem'} ${message}` };
  });
}

/** For a field that is missing, this is the object that lacks it. */
function deepestNode(root: Node, pointer: string): Node {
  let node = root;
  for (const escaped of pointer.split('/').slice(1)) {
    const token = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    const child = findNodeAtLocation(node, [node.type === 'array' ? Number(token) : token]);
    if (!child) break;
    node = child;
  }
  return node;
}

/** A field's span takes in its name. That of the whole problem is its opening brace. */
function span(node: Node): [number, number] {
  const { offset, length } = node.parent?.type === 'property' ? node.parent : node;
  return [offset, offset + (node.parent ? length : 1)];
}
