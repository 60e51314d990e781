// Excel workbooks. A sheet's cells go the way of a CSV file's, with its numbers exact, not as they are shown.
import { dateText } from './dates.js';
import { findMember, sourceOf, UnchosenMember } from './members.js';
import { readTable, type TableOptions } from './table/index.js';
import { columnNumber, cropped, parseRange, type Range } from './table/range.js';
import type { Row } from './table/rows.js';
import { type Dataset, FormatError, readingFile } from './types.js';
import { quoted, quotedList } from './wording.js';
import type { Archive } from './zip.js';

const WORKBOOK = 'xl/workbook.xml';
const SAMPLE_ROWS = 200;
const LAST_ROW = 2 ** 20;

export function isWorkbook(archive: Archive): boolean {
  if (
    archive.has('xl/workbook.bin') ||
    (archive.has('mimetype') && archive.has('content.xml')) ||
    archive.has('Index/Document.iwa')
  )
    throw new FormatError('the file is an xlsb, OpenDocument or Numbers workbook: save it as xlsx or CSV');
  return archive.has(WORKBOOK);
}

interface Sheet {
  name: string;
  isHidden: boolean;
  cells: unknown[][];
}

export async function readWorkbook(
  archive: Archive,
  wanted: string | number | undefined,
  options: TableOptions,
): Promise<Dataset> {
  const { sheets, lacksResults } = await readingFile('workbook', () => readSheets(archive));
  const filled = sheets.filter(({ cells }) => cells.length > 0);
  const names = filled.map(({ name }) => name);
  const sheet = wanted === undefined ? likeliest(filled) : findSheet(sheets, String(wanted), names);
  if (!sheet) throw new FormatError('the workbook is empty');

  const range = usedRange(sheet.cells, parseRange(options.range));
  const rows = rowsOf(sheet.cells, range);
  const table = readTable(
    {
      sample: rows.slice(0, SAMPLE_ROWS),
      forEach: (visit) => rows.forEach(visit),
      capacity: () => rows.length,
      firstColumn: range.firstColumn,
    },
    options,
  );
  const others = names.filter((name) => name !== sheet.name);
  if (wanted === undefined && others.length > 0)
    table.warnings.unshift(
      `The sheet ${quoted(sheet.name)} was read. To read another, set the option sheet to one of ${quotedList(others)}.`,
    );
  if (lacksResults)
    table.warnings.push(
      'Some formulas have no stored result, and count as missing. Open the workbook in a spreadsheet and save it.',
    );
  return { format: 'xlsx', ...table, source: sourceOf(sheet.name, names) };
}

/** Passes over hidden sheets, and a cover or notes with at most one row of numbers. */
function likeliest(sheets: Sheet[]): Sheet | undefined {
  const shown = sheets.filter(({ isHidden }) => !isHidden);
  const hasData = ({ cells }: Sheet) => cells.filter((row) => row.some(Number.isFinite)).length > 1;
  return shown.find(hasData) ?? shown[0] ?? sheets[0];
}

function findSheet(sheets: Sheet[], wanted: string, choices: string[]): Sheet {
  const name = findMember(
    sheets.map(({ name }) => name),
    wanted,
  );
  const sheet = sheets.find((sheet) => sheet.name === name) ?? sheets[Number(wanted) - 1];
  if (sheet?.cells.length) return sheet;
  throw new UnchosenMember(
    `${sheet ? `the sheet ${quoted(sheet.name)} is empty` : `there is no sheet ${quoted(wanted)}`}; set the option sheet to one of ${quotedList(choices)}`,
    sourceOf('', choices).members,
  );
}

/** read-excel-file has no limits of its own, so it gets only parts that were unpacked and measured here. */
async function readSheets(archive: Archive) {
  const [{ zipSync }, { default: readExcelFile }] = await Promise.all([
    import('fflate'),
    import('read-excel-file/universal'),
  ]);
  const parts: Record<string, Buffer> = {};
  let lacksResults = false;
  for (const name of archive.names) {
    if (!/^xl\/(?:_rels\/|worksheets\/)?[^/]+\.(?:xml|rels)$/.test(name) || name === 'xl/calcChain.xml')
      continue;
    parts[name] = await archive.read(name);
    const xml = parts[name].toString('latin1');
    checkExtent(xml);
    lacksResults ||= /<\/f>(?:<v ?\/>|<v><\/v>)?<\/c>/.test(xml.replaceAll(/ t="str"><f>[^<]*<\/f>/g, ''));
  }
  const tags = parts[WORKBOOK].toString('latin1').match(/<(?:\w+:)?sheet\s[^<]*/g);
  const read = await readExcelFile(zipSync(parts, { level: 0 }).buffer as ArrayBuffer);
  const sheets = read.map(({ sheet, data }, k) => ({
    name: sheet,
    isHidden: /\sstate="(?:hidden|veryHidden)"/.test(tags?.[k] ?? ''),
    cells: data ?? [],
  }));
  return { sheets, lacksResults };
}

/** A sheet is read as a full rectangle, which one stray cell can make enormous. */
function checkExtent(xml: string): void {
  let [rows, cols] = [0, 0];
  for (const [, letters, line, rest] of xml.matchAll(/\sr\s*=\s*["']([A-Za-z]*)(\d+)([^<>]*)/g)) {
    if (Number(line) > LAST_ROW) throw new Error(`it has a row ${line}`);
    if (!letters || rest.endsWith('/')) continue;
    [rows, cols] = [Math.max(rows, Number(line)), Math.max(cols, columnNumber(letters) + 1)];
  }
  if (rows * cols > 2 ** 20 + xml.length) {
    throw new FormatError(
      `a sheet's few cells are spread over ${rows} rows and ${cols} columns; delete those outside the table, or copy the table to a new workbook`,
    );
  }
}

/** Empty columns at the left would hide what the first cell of a row tells. */
function usedRange(sheet: unknown[][], range: Range): Range {
  const starts = sheet
    .slice(range.firstLine - 1, range.lastLine)
    .map((row) => row.findIndex((cell, j) => j >= range.firstColumn && cell !== null));
  return {
    ...range,
    firstColumn: starts.reduce((least, j) => (j < 0 ? least : Math.min(least, j)), Infinity),
  };
}

function rowsOf(sheet: unknown[][], range: Range): Row[] {
  return sheet.slice(range.firstLine - 1, range.lastLine).flatMap((values, i) => {
    const cells = values.map((value) =>
      value instanceof Date ? dateText(value) : String(value ?? '').trim(),
    );
    const numbers = values.map((value) => (Number.isFinite(value) ? (value as number) : undefined));
    return (cells.some(Boolean) && cropped({ cells, numbers, line: range.firstLine + i }, range)) || [];
  });
}
