// Why a problem has no answer, as lines for a terminal.
import type { ResultJson } from '../../jobs/result-json.js';

const MOST_LINES = 12;

const brief = (value: number) => Number(value.toPrecision(6));

const nameOf = ({ name, constraint, row }: { name?: string | null; constraint: number; row: number }) =>
  name ?? `/constraints/${constraint}, row ${row}`;

function block(title: string, lines: string[]): string[] {
  const more = lines.length > MOST_LINES ? [`and ${lines.length - MOST_LINES} more`] : [];
  return lines.length > 0
    ? [title, ...[...lines.slice(0, MOST_LINES), ...more].map((line) => `  ${line}`)]
    : [];
}

export function certificateLines({ certificate, variables }: ResultJson): string[] {
  const { conflict = [], relaxed, ray = [] } = certificate ?? {};
  const largestFirst = (x: number[]) =>
    Array.from(x.keys())
      .filter((j) => x[j] !== 0)
      .sort((i, j) => Math.abs(x[j]) - Math.abs(x[i]))
      .map((j) => `${variables?.[j] ?? `x[${j}]`} = ${brief(x[j])}`);
  return [
    ...block(
      'conflict:',
      conflict.map((row) => `${nameOf(row)}, at its ${row.side} limit ${brief(row.limit)}`),
    ),
    ...block(
      'the relaxed point misses:',
      relaxed?.violations.map((row) => `${nameOf(row)} by ${brief(row.violation)}`) ?? [],
    ),
    ...block('the relaxed point, without its zeros:', largestFirst(relaxed?.x ?? [])),
    ...block('the ray, without its zeros:', largestFirst(ray)),
  ];
}
