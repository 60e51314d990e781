import { lineError } from '../../text.js';
import { quoted } from '../../wording.js';
import { asLimit, type Model, type Product } from '../model.js';
import type { Tokens } from './tokens.js';

export interface Expression {
  linear: [column: number, value: number][];
  products: Product[];
  constant: number;
}

const INFINITY = /^inf(?:inity)?$/i;

function readSign(tokens: Tokens): number {
  let sign = 1;
  while (tokens.isSymbol('+-')) if (tokens.take('symbol', 'a sign') === '-') sign = -sign;
  return sign;
}

function readNumber(tokens: Tokens): number {
  const text = tokens.take('number', 'a number');
  if (Number.isFinite(Number(text))) return Number(text);
  throw lineError(tokens.line, `${quoted(text)} is not a finite number`);
}

/** A signed number, or an infinity. */
export function readLimit(tokens: Tokens): number {
  const sign = readSign(tokens);
  if (!INFINITY.test(tokens.peek().text)) return asLimit(sign * readNumber(tokens));
  tokens.take('name', 'infinity');
  return sign * Infinity;
}

/** Whether a limit and a relation come next, as in -5 <= x. */
export function startsWithLimit(tokens: Tokens): boolean {
  const at = Number(tokens.isSymbol('+-'));
  const { kind, text } = tokens.peek(at);
  return (kind === 'number' || INFINITY.test(text)) && tokens.peek(at + 1).kind === 'relation';
}

/** A sum of numbers, multiples of variables, and products in square brackets. It may be empty. */
export function readExpression(tokens: Tokens, model: Model): Expression {
  const expression: Expression = { linear: [], products: [], constant: 0 };
  if (tokens.isSectionOver || tokens.peek().kind === 'relation') return expression;
  do {
    const sign = readSign(tokens);
    const hasNumber = tokens.peek().kind === 'number';
    const value = hasNumber ? sign * readNumber(tokens) : sign;
    const isTimes = hasNumber && tokens.skip('*');
    if (tokens.skip('[')) readProducts(tokens, model, value, expression.products);
    else if (hasNumber && !isTimes && tokens.peek().kind !== 'name') expression.constant += value;
    else expression.linear.push([readVariable(tokens, model), value]);
    if (tokens.isSymbol('*^')) throw lineError(tokens.line, 'squares and products belong between [ and ]');
  } while (tokens.isSymbol('+-'));
  return expression;
}

export const readVariable = (tokens: Tokens, model: Model) =>
  model.declareColumn(tokens.take('name', 'a variable'));

/** What follows an opening bracket, with any divisor after the closing one. */
function readProducts(tokens: Tokens, model: Model, factor: number, products: Product[]): void {
  const first = products.length;
  while (!tokens.skip(']')) {
    if (products.length > first && !tokens.isSymbol('+-')) throw tokens.unexpected('+, - or ]');
    const value = readSign(tokens) * (tokens.peek().kind === 'number' ? readNumber(tokens) : 1);
    const i = readVariable(tokens, model);
    if (tokens.skip('*')) products.push([i, readVariable(tokens, model), value]);
    else if (!tokens.skip('^')) throw tokens.unexpected('^ 2, or * and a variable');
    else if (readNumber(tokens) === 2) products.push([i, i, value]);
    else throw lineError(tokens.line, 'the only power that the format has is 2');
  }
  const divisor = tokens.skip('/') ? readNumber(tokens) : 1;
  if (divisor === 0) throw lineError(tokens.line, 'the products are divided by 0');
  for (let k = first; k < products.length; k++) products[k][2] *= factor / divisor;
}
