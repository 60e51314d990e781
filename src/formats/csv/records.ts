import { CsvError, parse } from 'csv-parse/sync';
import { BLANKS, type Row } from '../table/rows.js';
import { lineError, linesOf, wordsOf } from '../text.js';

/** The delimiter of a table with one column: decoded text never contains it. */
export const NO_DELIMITER = '\0';

/**
 * Visits the records in order. csv-parse reads as far as the last quote. What follows cannot hold
 * a quoted cell and is split directly, which is several times as fast.
 */
export function forEachRow(text: string, delimiter: string, visit: (row: Row) => void): void {
  const emit = (cells: string[], line: number) => {
    for (let j = 0; j < cells.length; j++) cells[j] = cells[j].trim();
    if (cells.some(Boolean)) visit({ cells, line });
  };
  const lastQuote = text.lastIndexOf('"');
  const plainStart = lastQuote < 0 ? 0 : text.indexOf('\n', lastQuote) + 1 || text.length;
  const quotedPart = text.slice(0, plainStart);
  if (quotedPart) parseQuoted(quotedPart, delimiter, emit);
  for (const { content, number } of linesOf(text.slice(plainStart), 1 + lineEnds(quotedPart))) {
    emit(delimiter === BLANKS ? wordsOf(content) : content.split(delimiter), number);
  }
}

export function lineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

function parseQuoted(text: string, delimiter: string, emit: (cells: string[], line: number) => void): void {
  let line = 1;
  try {
    parse(withoutBlanksAtQuotes(text, delimiter), {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      on_record: (cells: string[], { lines }) => {
        emit(cells, line);
        line = lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw lineError(
      line,
      error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is opened and never closed' : error.message,
    );
  }
}

/** csv-parse's own trimming would swallow tabs that delimit, and refuses text after a closing quote. */
function withoutBlanksAtQuotes(text: string, delimiter: string): string {
  if (delimiter === BLANKS) return text.replace(/[^\S\n]+/g, ' ').replace(/^ | $/gm, '');
  if (!/[^\S\n\t]"|"[^\S\n\t]/.test(text)) return text;
  const isEdge = (character?: string) =>
    character === undefined || character === '\n' || character === delimiter;
  return text.replace(/[^\S\n\t]+/g, (blanks, at: number) => {
    const [before, after] = [text[at - 1], text[at + blanks.length]];
    return (isEdge(before) && after === '"') || (before === '"' && isEdge(after)) ? '' : blanks;
  });
}
