// The editor's text: a model's JSON as headings with `name: value` lines under them, without quotes around formulas.
import type { FieldError } from '../../sdk/index.js';
import { type Fault, syntaxFault } from '../editor/json-text.js';

type Json = Record<string, unknown>;

export const HEADINGS = {
  variables: 'variables',
  data: 'data',
  minimize: 'minimize',
  maximize: 'maximize',
  'subject to': 'subjectTo',
  'nearest to': 'nearestTo',
  settings: 'settings',
} as const;
type Section = (typeof HEADINGS)[keyof typeof HEADINGS];

export const HEADING = new RegExp(`^(${Object.keys(HEADINGS).join('|')})(?![\\p{L}\\p{N}_]):?`, 'u');
export const NAME = /^([^:#()[\]{}"'<>=\n]+):/;

const FLAGS = ['nonneg', 'symmetric', 'psd'];
const LINE_LENGTH = 84;

interface Span {
  from: number;
  to: number;
}

export interface Entry extends Span {
  section: Section;
  name?: string;
  value: Span;
}

export interface Reading {
  problem: Json;
  faults: Fault[];
  entries: Entry[];
  /** Where each JSON Pointer's value stands in the text. */
  places: Map<string, Span>;
}

/** Blanks keep every offset as it was. */
const withoutRemarks = (text: string) =>
  text.replace(/"(?:[^"\\\n]|\\.)*"|#.*/g, (found) => (found[0] === '#' ? ' '.repeat(found.length) : found));

const opened = (line: string) =>
  Array.from(line.replace(/"(?:[^"\\]|\\.)*"/g, '').matchAll(/[[({]|([\])}])/g)).reduce(
    (depth, [, closer]) => depth + (closer ? -1 : 1),
    0,
  );

/** An entry goes on over the lines that are indented further, or that close its brackets. The objective is all its lines. */
function entriesOf(text: string, faults: Fault[]): Entry[] {
  const entries: Entry[] = [];
  let section: Section | undefined;
  let current: { entry: Entry; indent: number; depth: number } | undefined;
  for (const { 0: whole, index } of text.matchAll(/^.*\S/gm)) {
    const heading = HEADING.exec(whole);
    if (heading) [section, current] = [HEADINGS[heading[1] as keyof typeof HEADINGS], undefined];
    const line = whole.slice(heading?.[0].length).trimStart();
    const [indent, to] = [whole.length - line.length, index + whole.length];
    const from = index + indent;
    if (!line) continue;
    if (!section)
      return (
        faults.push({ from, to, message: `Begin with a heading: ${Object.keys(HEADINGS).join(', ')}` }),
        []
      );
    const isObjective = section === 'minimize' || section === 'maximize';
    const name = isObjective ? null : NAME.exec(line);
    if (current && (isObjective || (!name && (indent > current.indent || current.depth > 0)))) {
      current.entry.to = current.entry.value.to = to;
      current.depth += opened(line);
      continue;
    }
    const value = { from: to - line.slice(name?.[0].length).trimStart().length, to };
    current = { entry: { section, name: name?.[1].trim(), from, to, value }, indent, depth: opened(line) };
    entries.push(current.entry);
  }
  return entries;
}

function variableOf(text: string): unknown {
  const [, lengths = '', rest] = /^(?:\[([\d\s,]*)\])?(.*)$/s.exec(text)!;
  const flags = rest.split(/[\s,]+/).filter(Boolean);
  if (flags.some((flag) => !FLAGS.includes(flag))) return undefined;
  const shape = lengths
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(Number);
  return flags.length > 0 ? { shape, ...Object.fromEntries(flags.map((flag) => [flag, true])) } : shape;
}

export function readText(given: string): Reading {
  const text = withoutRemarks(given);
  const faults: Fault[] = [];
  const entries = entriesOf(text, faults);
  const places = new Map<string, Span>();
  const sections = new Map<Section, [string, unknown][]>();
  const isNamed = entries.some(({ section, name }) => section === 'subjectTo' && name);
  const refuse = ({ from, to }: Span, message: string) => void faults.push({ from, to, message });

  function valueOf({ section, name, value, ...whole }: Entry): unknown {
    const source = text.slice(value.from, value.to);
    if (section === 'minimize' || section === 'maximize' || section === 'subjectTo') return source;
    if (!name)
      return refuse(
        whole,
        `Write a name, a colon and a value, as in ${section === 'variables' ? 'x: [3]' : 'a: [1, 2]'}`,
      );
    if (section === 'variables')
      return (
        variableOf(source) ??
        refuse(whole, `Write a shape such as [], [3] or [2, 3], then any of ${FLAGS.join(', ')}`)
      );
    const fault = syntaxFault(source);
    return fault
      ? refuse({ from: value.from + fault.from, to: value.from + fault.to }, fault.message)
      : JSON.parse(source);
  }

  for (const entry of entries) {
    const { section, name } = entry;
    const own = sections.get(section) ?? [];
    const isObjective = section === 'minimize' || section === 'maximize';
    const key = name ?? (isNamed ? `constraint ${own.length + 1}` : String(own.length));
    const step = isObjective ? '' : `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`;
    const pointer = section === 'settings' ? step : `/model/${section}${step}`;
    if (places.has(pointer)) refuse(entry, `${isObjective ? section : key} is given twice`);
    places.set(pointer, isObjective || section === 'subjectTo' ? entry.value : entry);
    own.push([key, valueOf(entry)]);
    sections.set(section, own);
  }
  const { settings, ...model } = Object.fromEntries(
    Array.from(sections, ([section, own]) => {
      if (section === 'minimize' || section === 'maximize') return [section, own[0][1]];
      return [
        section,
        section === 'subjectTo' && !isNamed ? own.map(([, value]) => value) : Object.fromEntries(own),
      ];
    }),
  );
  return { problem: { ...(settings as Json), model }, faults, entries, places };
}

export function faultsOf({ places }: Reading, errors: FieldError[]): Fault[] {
  return errors.map(({ pointer, message, position, length = 0 }) => {
    const [at, place] = [...places].find(([at]) => `${pointer}/`.startsWith(`${at}/`)) ?? [];
    if (!place) return { from: 0, to: 0, message: `${pointer.replace(/^\/(model\/)?/, '')} ${message}` };
    if (position === undefined || at!.startsWith('/model/variables')) {
      return { ...place, message: `${pointer.slice(at!.lastIndexOf('/') + 1)} ${message}` };
    }
    const from = Math.min(place.from + position, place.to);
    return {
      from,
      to: Math.min(from + length, place.to),
      message: message.replace(/^at character \d+: /, ''),
    };
  });
}

function variableText(declared: unknown): string {
  const { shape = [], ...flags } =
    typeof declared === 'object' && !Array.isArray(declared) ? (declared as Json) : { shape: declared };
  return [`[${[shape].flat().join(', ')}]`, ...FLAGS.filter((flag) => flags[flag])].join(' ');
}

/** On one line, but for a long matrix, which gets a line for each row. */
export function valueText(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (!Array.isArray(value)) {
    const fields = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${valueText(item)}`);
    return `{ ${fields.join(', ')} }`;
  }
  const items = value.map(valueText);
  const line = `[${items.join(', ')}]`;
  return line.length > LINE_LENGTH && Array.isArray(value[0]) ? `[\n    ${items.join(',\n    ')}\n  ]` : line;
}

export function writeText({ model, ...settings }: Json): string {
  const { variables, data, minimize, maximize, subjectTo, nearestTo } = model as Json;
  const formula = (text: unknown) => String(text).replace(/\n\s*/g, '\n    ');
  const named = (values: unknown, write: (value: unknown) => string) =>
    Object.entries(values ?? {}).map(([name, value]) => `${name}: ${write(value)}`);
  const lines: Record<keyof typeof HEADINGS, string[]> = {
    variables: named(variables, variableText),
    minimize: minimize ? [formula(minimize)] : [],
    maximize: maximize ? [formula(maximize)] : [],
    'subject to': Array.isArray(subjectTo) ? subjectTo.map(formula) : named(subjectTo, formula),
    'nearest to': named(nearestTo, valueText),
    data: named(data, valueText),
    settings: named(settings, valueText),
  };
  const filled = Object.entries(lines).filter(([, own]) => own.length > 0);
  return filled.map(([heading, own]) => `${heading}\n  ${own.join('\n  ')}\n`).join('\n');
}

/** Null for a problem that is no model, or whose constraints have names that a line cannot begin with. */
export function textOfModel(problem: Json): string | null {
  const { subjectTo = [] } = (problem.model ?? {}) as Json;
  const names = Array.isArray(subjectTo) ? [] : Object.keys(subjectTo as Json);
  return problem.model && names.every((name) => NAME.exec(`${name}:`)?.[1].trim() === name)
    ? writeText(problem)
    : null;
}
