import type { ProblemError } from '../problem/errors.js';
import type { Span } from './syntax/tree.js';

const MAX_QUOTED = 60;

/** A formula and its place in the request. */
export interface Formula {
  text: string;
  pointer: string;
  /** What conflicts and warnings call it. */
  label: string;
}

/** A part of a formula. */
export interface Origin extends Span {
  formula: Formula;
}

/** A fault in the formula at hand. One without a span gets that of the part being worked on. */
export class FormulaError extends Error {
  constructor(
    message: string,
    public span?: Span,
  ) {
    super(message);
  }
}

export function refuse(message: string, span?: Span): never {
  throw new FormulaError(message, span);
}

export const wholeOf = (formula: Formula): Origin => ({ formula, start: 0, end: formula.text.length });

export function shortened(text: string, most = MAX_QUOTED): string {
  const line = text.trim().replace(/\s+/g, ' ');
  return line.length > most ? `${line.slice(0, most - 1)}…` : line;
}

export const excerpt = ({ formula, start, end }: Origin, most?: number) =>
  shortened(formula.text.slice(start, end), most);

export const quote = (origin: Origin) => `\`${excerpt(origin)}\``;

export function errorAt({ formula, start, end }: Origin, cause: string): ProblemError {
  const message = `at character ${start + 1}: ${cause}`;
  return { pointer: formula.pointer, message, position: start, length: end - start };
}
