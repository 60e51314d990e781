import { overLimit, type ProblemLimits } from '../../problem/limits.js';
import { refuse } from '../errors.js';
import { parse, SyntaxError as GrammarError } from './generated/parser.js';
import type { Node } from './tree.js';

interface Failure {
  expected: { type: string; text?: string; description?: string }[];
  location: { start: { offset: number } };
}

const CLOSERS: Record<string, string> = { '(': ')', '[': ']' };

/** What to say where the text at a syntax error starts like this. */
const SLIPS: [RegExp, string][] = [
  [/^=[<>]/, 'write <= or >='],
  [/^=/, 'write == for an equation'],
  [/^for\b/, 'there are no loops; work on whole arrays, as in x[1:] - x[:-1] or sum(X, axis=0)'],
  [/^(and\b|&|;)/, 'give each constraint as a formula of its own'],
  [/^(or|if)\b/, 'a choice between cases is not convex; maximum and minimum may say the same'],
  [/^\|/, 'write abs(x) or norm(x)'],
  [/^'/, 'write .T for a transpose'],
  [/^%\*%/, 'write @ for a matrix product'],
  [/^[\p{L}\p{N}_(]/u, 'a product needs * or @'],
];

/** Throws `FormulaError`. */
export function parseFormula(text: string, limits: ProblemLimits): Node {
  if (text.length > limits.maxFormulaLength) {
    const cause = `the formula has ${text.length} characters, ${overLimit(limits, 'maxFormulaLength')}`;
    refuse(`${cause}; put long lists in data`, { start: limits.maxFormulaLength, end: text.length });
  }
  function onDepth(depth: number, start: number): void {
    if (depth <= limits.maxNesting) return;
    refuse(`the formula is nested ${overLimit(limits, 'maxNesting')}`, { start, end: start });
  }
  try {
    return parse(text, { onDepth });
  } catch (error) {
    if (!(error instanceof GrammarError)) throw error;
    return explain(text, error as unknown as Failure);
  }
}

export function isName(text: string): boolean {
  try {
    return parse(text, { startRule: 'Name' }) === text;
  } catch {
    return false;
  }
}

function explain(text: string, { expected, location }: Failure): never {
  const start = location.start.offset;
  const rest = text.slice(start);
  const wanted = new Set(expected.map((item) => item.description ?? (item.text && `"${item.text}"`)));
  const open = lastOpenBracket(text.slice(0, start));
  if (!rest && open !== undefined && wanted.has(`"${CLOSERS[text[open]]}"`)) {
    refuse(`this "${text[open]}" is never closed`, { start: open, end: open + 1 });
  }
  const found = /^([\p{L}\p{N}_]{1,30}|.)/su.exec(rest)?.[0] ?? '';
  const span = { start, end: start + found.length };
  if (/^[)\]]/.test(found) && open === undefined) refuse(`this "${found}" closes nothing`, span);
  const choices = [...wanted].filter((choice) => choice && choice !== 'a space');
  const slip = SLIPS.find(([pattern]) => pattern.test(rest))?.[1];
  const but = found ? `found "${found}"` : 'the formula ends';
  return refuse(`expected ${choices.join(' or ')}, but ${but}${slip ? `; ${slip}` : ''}`, span);
}

function lastOpenBracket(text: string): number | undefined {
  const open: number[] = [];
  for (const { 0: bracket, index } of text.matchAll(/[()[\]]/g)) {
    if (bracket in CLOSERS) open.push(index);
    else open.pop();
  }
  return open.at(-1);
}
