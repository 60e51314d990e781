import { lineError, linesOf } from '../../text.js';
import type { FormatError } from '../../types.js';
import { quoted } from '../../wording.js';

export interface Token {
  kind: 'section' | 'number' | 'name' | 'relation' | 'symbol' | 'end';
  /** For a section, its key in `SECTIONS`; for a relation, <, > or =. */
  text: string;
  line: number;
}

const SECTIONS = Object.entries({
  minimize: 'minimi[sz]e|minimum|min',
  maximize: 'maximi[sz]e|maximum|max',
  constraints: 'subject\\s+to:?|such\\s+that:?|s\\.t\\.|st\\.?|lazy\\s+constraints|user\\s+cuts',
  general: 'general\\s+constraints?|gen\\s?cons|pwlobj|pwl',
  bounds: 'bounds?',
  integer: 'generals?|gen|integers?|int',
  binary: 'binary|binaries|bin',
  'semi-continuous': 'semi-continuous|semis?',
  sos: 'sos',
  end: 'end',
}).map(([name, spellings]) => ({ name, pattern: new RegExp(`^\\s*(?:${spellings})(?!\\S)`, 'i') }));

/** A name may hold an index in square brackets, as Gurobi's x[1,2] does. */
const TOKEN =
  /((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|([<>]=?|=[<>=]?)|(->|[-+*^:[\]/;])|((?:[^-+*^:[\]<>=\s]|\[[^[\]\s^*]{0,99}\]){1,999})/gi;

export const withoutComment = (content: string) => content.split('\\', 1)[0];

/** A word such as `gen` or `st` also serves as a name, as it does where an operator follows it. */
function sectionAt(content: string, current: string | undefined) {
  for (const { name, pattern } of SECTIONS) {
    const length = pattern.exec(content)?.[0].length;
    if (!length) continue;
    const rest = content.slice(length).trim();
    const isObjective = name.endsWith('imize');
    const mayHaveSign = isObjective || (name === 'constraints' && current?.endsWith('imize'));
    const isName = /^(?:[:<>=*^]|free$)/i.test(rest) || (/^[-+]/.test(rest) && !mayHaveSign);
    if (isObjective ? !current : !isName) return { name, rest };
  }
}

function* tokensOf(text: string): Generator<Token, void> {
  let current: string | undefined;
  let line = 1;
  for (const { content, number } of linesOf(text)) {
    line = number;
    const code = withoutComment(content);
    const section = sectionAt(code, current);
    if (section) yield { kind: 'section', text: (current = section.name), line };
    for (const [text, digits, relation, symbol] of (section?.rest ?? code).matchAll(TOKEN)) {
      if (relation) yield { kind: 'relation', text: /[<>]/.exec(text)?.[0] ?? '=', line };
      else yield { kind: digits ? 'number' : symbol ? 'symbol' : 'name', text, line };
    }
  }
  for (;;) yield { kind: 'end', text: '', line };
}

/** The tokens of an LP file, with a look ahead. */
export class Tokens {
  /** The line of the token last taken. */
  line = 1;
  private readonly source: Generator<Token, void>;
  private readonly ahead: Token[] = [];

  constructor(text: string) {
    this.source = tokensOf(text);
  }

  peek(offset = 0): Token {
    while (this.ahead.length <= offset) this.ahead.push(this.source.next().value as Token);
    return this.ahead[offset];
  }

  take(kind: Token['kind'], expected: string): string {
    const token = this.peek();
    if (token.kind !== kind) throw this.unexpected(expected);
    this.ahead.shift();
    this.line = token.line;
    return token.text;
  }

  isSymbol(symbols: string, offset = 0): boolean {
    const { kind, text } = this.peek(offset);
    return kind === 'symbol' && symbols.includes(text);
  }

  /** Takes the symbol if it comes next. */
  skip(symbol: string): boolean {
    return this.isSymbol(symbol) && this.take('symbol', symbol) === symbol;
  }

  get isSectionOver(): boolean {
    return ['section', 'end'].includes(this.peek().kind);
  }

  unexpected(expected: string): FormatError {
    const { kind, text, line } = this.peek();
    if (kind === 'end')
      return lineError(line, `expected ${expected}, but the file ends, so it may be cut short`);
    if (text === '->') return lineError(line, 'an indicator constraint needs a binary variable');
    return lineError(
      line,
      `expected ${expected}, but found ${kind === 'section' ? 'a section' : quoted(text)}`,
    );
  }
}
