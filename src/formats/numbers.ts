const SCIENTIFIC = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?$/i;

/** A finite number as programs write it (Fortran's 1D+3 too), or NaN. */
export function plainNumber(text: string): number {
  const value = Number(text);
  // Number() also takes '', 0x1F, 0b1 and 0o7; all three prefixes end in a letter.
  if (Number.isFinite(value) && text !== '' && !(text[0] === '0' && text[1] > '9')) return value;
  if (!SCIENTIFIC.test(text)) return NaN;
  const scientific = Number(text.replace(/d/i, 'e'));
  return Number.isFinite(scientific) ? scientific : NaN;
}

export function wholeNumber(text: string): number {
  return /^\+?\d{1,15}$/.test(text) ? Number(text) : NaN;
}

export type DecimalMark = '.' | ',';

export interface Reading {
  value: number;
  /** The decimal mark that this spelling implies, if any. */
  mark: DecimalMark | null;
}

/** 1.234 or 1,234: the mark may be decimal or may group thousands. */
export const TWO_READINGS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const spelling = (group: string, decimal: string) =>
  new RegExp(
    `^[+-]?(?:\\d*|[1-9]\\d{0,2}(?:${group}\\d{2,3})*${group}\\d{3})(?:${decimal}\\d*)?(?:[eEdD][+-]?\\d+)?$`,
  );
const WITH_POINT = spelling(',', '\\.');
const WITH_COMMA = spelling('\\.', ',');
const SPACED_GROUPS = /^[+-]?[1-9]\d{0,2}(?:[\s'’]\d{3})+(?:[.,]\d+)?$/;

export const isPercentage = (cell: string) => /%[)-]?$/.test(cell);

const withoutUnit = (text: string) =>
  text.replace(/\s*%$/, '').replace(/^([+-]?)\p{Sc}\s?|\s?\p{Sc}$/u, '$1');

/**
 * Removes what a spreadsheet's number formats add: currency and percent signs, typographic minus,
 * spaced groups, and the accountant's (2.25) and 2.25- for −2.25.
 */
export function bareNumber(cell: string): string {
  if (!/[^\d.,+\-eE]|-$/.test(cell)) return cell;
  const ascii = cell
    .replace(/[＋-９]/g, (fullWidth) => fullWidth.normalize('NFKC'))
    .replace(/^="(.*)"$|^'/, '$1')
    .replace(/[−–]/g, '-');
  const signed = withoutUnit(ascii);
  const [, bracketed, trailed] = /^\(([^()]+)\)$|^([^-]+)-$/.exec(signed) ?? [];
  const magnitude = bracketed ?? trailed;
  const bare = magnitude ? `-${withoutUnit(magnitude.trim())}` : signed;
  return SPACED_GROUPS.test(bare) ? bare.replace(/[\s'’]/g, '') : bare;
}

/** A number as people write it, or null. Where both marks fit, a point is taken to be decimal. */
export function readNumber(cell: string, decimal?: DecimalMark): Reading | null {
  if (cell.length > 400 || !/[\d０-９]/.test(cell)) return null;
  const bare = bareNumber(cell);
  let value = NaN;
  let mark: DecimalMark = '.';
  if (decimal !== ',' && WITH_POINT.test(bare)) value = plainNumber(bare.replaceAll(',', ''));
  else if (decimal !== '.' && WITH_COMMA.test(bare)) {
    value = plainNumber(bare.replaceAll('.', '').replace(',', '.'));
    mark = ',';
  }
  if (Number.isNaN(value)) return null;
  return { value, mark: /[.,]/.test(bare) ? mark : null };
}

const MISSING =
  /^(?:|na|n\/a|#n\/a|[+-]?nan|null|<na>|nat|\\n|\?|-{1,2}|[–—.]|#(?:div\/0!|value!|ref!|num!|name\?))$/i;

/** Is this how people and programs write "no value"? */
export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}
