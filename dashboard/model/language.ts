// Highlighting and completion for the editor's text.
import type { Completion, CompletionSource } from '@codemirror/autocomplete';
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { tags } from '@lezer/highlight';
import type { components } from '../../sdk/index.js';
import { HEADING, NAME, readText } from './notation.js';

export type FunctionEntry = components['schemas']['CatalogFunction'];

const WORD = /[\p{L}_][\p{L}\p{N}_]*/u;

const TOKENS: [RegExp, string | null][] = [
  [/^#.*/, 'comment'],
  [/^("[^"]*"|'[^']*')/, 'string'],
  [/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i, 'number'],
  [/^(==|<=|>=|>>|<<|[≤≥])/, 'keyword'],
  [new RegExp(`^${WORD.source}(?=\\()`, 'u'), 'variableName.function'],
  [new RegExp(`^${WORD.source}`, 'u'), null],
];

const language = StreamLanguage.define({
  token(stream) {
    if (stream.sol() && stream.match(HEADING)) return 'keyword';
    if (stream.eatSpace()) return null;
    if (stream.pos === stream.string.search(/\S/) && stream.match(NAME)) return 'labelName';
    const found = TOKENS.find(([pattern]) => stream.match(pattern));
    if (!found) stream.next();
    return found?.[1] ?? null;
  },
  languageData: { commentTokens: { line: '#' }, closeBrackets: { brackets: ['(', '[', '{'] } },
});

const colours = HighlightStyle.define([
  { tag: tags.keyword, color: 'var(--accent)', fontWeight: '700' },
  { tag: tags.function(tags.variableName), color: 'var(--accent)' },
  { tag: tags.labelName, fontWeight: '700' },
  { tag: tags.number, color: 'var(--good)' },
  { tag: tags.string, color: 'var(--warning)' },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
]);

export const highlighting = [language, syntaxHighlighting(colours)];

/** Offers the model's own names and the service's functions, within formulas. */
export function completions(functions: () => FunctionEntry[]): CompletionSource {
  return (context) => {
    const word = context.matchBefore(WORD);
    const { entries } = readText(context.state.doc.toString());
    const here = entries.find(({ value }) => value.from <= context.pos && context.pos <= value.to);
    if (!word || !here || !['minimize', 'maximize', 'subjectTo'].includes(here.section)) return null;
    const names = entries.flatMap(({ section, name }): Completion[] =>
      name && (section === 'variables' || section === 'data')
        ? [{ label: name, detail: section === 'data' ? 'data' : 'variable', boost: 1 }]
        : [],
    );
    const calls = functions().map(({ name, signature, description }) => ({
      label: name,
      detail: signature.slice(name.length),
      info: description,
    }));
    return { from: word.from, options: [...names, ...calls], validFor: /^[\p{L}\p{N}_]*$/u };
  };
}
