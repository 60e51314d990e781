// Dates as days since 1 January 1970. A time with no zone is taken as UTC.
import type { DateOrder } from './types.js';

const DAY_MS = 86_400_000;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const TIME = /[T ] ?(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(\d\d?)[- ]([a-z]{3,9})\.?[- ](\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[- ](?:(\d\d?),? )?(\d{4})$/i;

/** ISO 8601, without a time of midnight. */
export function dateText(date: Date): string {
  return Number.isNaN(date.getTime()) ? '' : date.toISOString().replace(/T00:00:00\.000Z$|(?:\.000)?Z$/, '');
}

/** NaN if the cell is no date. One such as 01/02/2024 is read only in a stated order. */
export function readDate(cell: string, order?: DateOrder): number {
  if (cell.length > 50) return NaN;
  const time = TIME.exec(cell);
  const parts = partsOf(time ? cell.slice(0, time.index).replace(/,$/, '') : cell, order);
  if (!parts) return NaN;
  const [year, month, day] = parts;
  const date = new Date(Date.UTC(year, month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCFullYear() !== year) return NaN;
  return date.getTime() / DAY_MS + (time ? partOfDay(time) : 0);
}

function partsOf(text: string, order?: DateOrder): [year: number, month: number, day: number] | undefined {
  // As in POSIX, 69 is 1969 and 68 is 2068.
  const year = (digits: string) =>
    Number(digits) + (digits.length > 2 ? 0 : Number(digits) < 69 ? 2000 : 1900);
  const month = (name: string) => MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
  let match;
  if ((match = YEAR_FIRST.exec(text))) return [Number(match[1]), Number(match[2]), Number(match[3] ?? 1)];
  if ((match = DAY_THEN_NAME.exec(text))) return [year(match[3]), month(match[2]), Number(match[1])];
  if ((match = NAME_THEN_DAY.exec(text))) return [Number(match[3]), month(match[1]), Number(match[2] ?? 1)];
  if (!order || !(match = YEAR_LAST.exec(text))) return undefined;
  const [first, second] = [Number(match[1]), Number(match[3])];
  return order === 'dmy' ? [year(match[4]), second, first] : [year(match[4]), first, second];
}

function partOfDay([
  ,
  hour,
  minute,
  second = '0',
  half,
  zoneHours = '0',
  zoneMinutes = '0',
]: string[]): number {
  if (Number(hour) > 24 || Number(minute) > 59 || Number(second) >= 61) return NaN;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const zone = 60 * Number(zoneHours) + (zoneHours.startsWith('-') ? -1 : 1) * Number(zoneMinutes);
  return (60 * (60 * hours + Number(minute) - zone) + Number(second)) / 86_400;
}
