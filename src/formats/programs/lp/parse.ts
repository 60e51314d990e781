// The CPLEX LP format, as CPLEX, Gurobi, GLPK, HiGHS and people write it.
import { lineError, linesOf } from '../../text.js';
import { FormatError } from '../../types.js';
import { quoted } from '../../wording.js';
import { CONTINUOUS_ONLY, Model } from '../model.js';
import type { Limits } from '../request.js';
import { readExpression, readLimit, readVariable, startsWithLimit } from './expression.js';
import { Tokens, withoutComment } from './tokens.js';

type ReadItem = (tokens: Tokens, model: Model) => void;

const discrete =
  (kind: string): ReadItem =>
  (tokens) => {
    const { text, line } = tokens.peek();
    throw lineError(line, `variable ${quoted(text)} is ${kind}; ${CONTINUOUS_ONLY}`);
  };

const refused =
  (cause: string): ReadItem =>
  (tokens) => {
    throw lineError(tokens.line, cause);
  };

/** A section with no items does no harm: HiGHS writes the heading of each. */
const ITEM_READERS: Record<string, ReadItem> = {
  constraints: readConstraint,
  bounds: readBound,
  integer: discrete('integer'),
  binary: discrete('binary'),
  'semi-continuous': discrete('semi-continuous'),
  sos: refused(`special ordered sets make the problem discrete; ${CONTINUOUS_ONLY}`),
  general: refused('general and piecewise-linear constraints are not read from LP files; state them in JSON'),
};

export function isLp(text: string): boolean {
  for (const { content } of linesOf(text)) {
    const code = withoutComment(content).trim();
    if (code) return /^(?:min|max)(?:imi[sz]e|imum)?(?:$|[\s:])/i.test(code);
  }
  return false;
}

export function parseLp(text: string): Model {
  const model = new Model();
  model.name = /^\\\*? ?Problem(?: name)?: *([^\s*]+)/im.exec(text.slice(0, 1000))?.[1] ?? '';
  const tokens = new Tokens(text);
  if (tokens.peek().kind !== 'section' || tokens.isSymbol(':', 1)) {
    throw lineError(
      tokens.peek().line,
      'in CPLEX LP format no colon follows Minimize or Maximize. If this is an lp_solve file, save it as MPS with lp_solve -wfmps',
    );
  }
  model.maximise = tokens.take('section', 'Minimize or Maximize') === 'maximize';
  readObjective(tokens, model);
  for (let section; (section = tokens.take('section', 'End')) !== 'end';) {
    while (!tokens.isSectionOver) ITEM_READERS[section](tokens, model);
  }
  if (model.columns.length === 0) throw new FormatError('the file has no variables');
  // Unlike MPS, this format keeps the lower bound of 0 below a negative upper one.
  for (const column of model.columns) column.lower ??= 0;
  return model;
}

function readLabel(tokens: Tokens): string | undefined {
  if (tokens.isSectionOver || !tokens.isSymbol(':', 1)) return undefined;
  const label = tokens.take(tokens.peek().kind === 'number' ? 'number' : 'name', 'a name');
  tokens.skip(':');
  return label;
}

function readObjective(tokens: Tokens, model: Model): void {
  readLabel(tokens);
  const { linear, products, constant } = readExpression(tokens, model);
  if (!tokens.isSectionOver) throw tokens.unexpected('+, - or Subject To');
  model.constant = constant;
  for (const [j, value] of linear) model.columns[j].cost += value;
  for (const [i, j, value] of products) {
    model.Q.add(i, j, value);
    model.Q.add(j, i, value);
  }
}

const MIRRORED: Record<string, string> = { '<': '>', '>': '<', '=': '=' };
const RELATION = '+, -, <=, >= or =';

function limitsOf(relation: string, value: number): Partial<Limits> {
  return { ...(relation !== '<' && { lower: value }), ...(relation !== '>' && { upper: value }) };
}

/** Reads `limit relation` if it comes next. */
function readLeftLimit(tokens: Tokens): Partial<Limits> | undefined {
  if (!startsWithLimit(tokens)) return undefined;
  const value = readLimit(tokens);
  return limitsOf(MIRRORED[tokens.take('relation', RELATION)], value);
}

/** Reads `relation limit`, and joins it to the limit on the left. */
function readRightLimit(tokens: Tokens, left: Partial<Limits> = {}): Partial<Limits> {
  const right = limitsOf(tokens.take('relation', RELATION), readLimit(tokens));
  if (Object.keys(right).some((side) => side in left))
    throw lineError(tokens.line, 'the two relations must both be <=, or both be >=');
  return { ...left, ...right };
}

function readConstraint(tokens: Tokens, model: Model): void {
  const { line } = tokens.peek();
  const row = model.rows.length;
  const name = readLabel(tokens) ?? `R${row + 1}`;
  const left = readLeftLimit(tokens);
  const { linear, products, constant } = readExpression(tokens, model);
  const { lower = -Infinity, upper = Infinity } = readRightLimit(tokens, left);
  // Otherwise x >= 2 y would pass as x >= 2, and the start of another row.
  if (tokens.peek().line === tokens.line && !tokens.isSectionOver && !tokens.isSymbol(':', 1))
    throw tokens.unexpected('the end of the line, since only one number may follow the relation');
  for (const [j, value] of linear) model.A.add(row, j, value);
  const nonzero = products.filter(([, , value]) => value !== 0);
  const quadratic = nonzero.length > 0 ? { products: nonzero, line } : undefined;
  model.rows.push({ name, lower: lower - constant, upper: upper - constant, quadratic });
}

function readBound(tokens: Tokens, model: Model): void {
  const left = readLeftLimit(tokens);
  const column = model.columns[readVariable(tokens, model)];
  if (!left && /^free$/i.test(tokens.peek().text)) {
    tokens.take('name', 'free');
    Object.assign(column, { lower: -Infinity, upper: Infinity });
  } else {
    Object.assign(column, left && tokens.peek().kind !== 'relation' ? left : readRightLimit(tokens, left));
  }
}
