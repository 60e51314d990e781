// Generates the parser of formulas from its grammar, unless it is up to date.
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';

const grammar = new URL('../src/formulas/syntax/grammar.peggy', import.meta.url);
const parser = new URL('generated/parser.ts', grammar);

export async function buildGrammar() {
  if (existsSync(parser) && statSync(parser).mtimeMs > statSync(grammar).mtimeMs) return;
  const { default: peggy } = await import('peggy');
  const options = { output: 'source', format: 'es', allowedStartRules: ['Formula', 'Name'] };
  mkdirSync(new URL('.', parser), { recursive: true });
  writeFileSync(parser, `// @ts-nocheck\n${peggy.generate(readFileSync(grammar, 'utf8'), options)}`);
}
