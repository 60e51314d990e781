const ABSENT = '–';

export const formatCount = (count: number) => count.toLocaleString('en');

export const counted = (count: number, noun: string) =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export function formatNumber(value: number | null | undefined, digits = 6): string {
  if (value === null || value === undefined) return ABSENT;
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e7);
  return isPlain ? String(rounded) : rounded.toExponential().replace('e+', 'e');
}

/** Three digits, rounded away from the quantity so that the figure shown is still a bound. */
export function formatBound(value: number, side: 'upper' | 'lower'): string {
  const nearest = Number(value.toPrecision(3));
  if (side === 'upper' ? nearest >= value : nearest <= value) return formatNumber(nearest, 3);
  const lastDigit = 10 ** (Math.floor(Math.log10(Math.abs(value))) - 2);
  return formatNumber(nearest + (side === 'upper' ? lastDigit : -lastDigit), 3);
}

export function formatSeconds(seconds: number | null | undefined): string {
  if (seconds === null || seconds === undefined) return ABSENT;
  if (seconds < 1) return `${formatNumber(seconds * 1000, seconds < 0.1 ? 2 : 3)} ms`;
  if (seconds < 120) return `${formatNumber(seconds, 3)} s`;
  return seconds < 7200 ? `${formatNumber(seconds / 60, 3)} min` : `${formatNumber(seconds / 3600, 3)} h`;
}

const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
export const formatTime = (iso: string) => DATE_AND_TIME.format(new Date(iso));

export const sentence = (text: string) =>
  text.charAt(0).toUpperCase() + text.slice(1).replace(/[^.?!]$/, '$&.');

export const shortened = (text: string, most: number) =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;
