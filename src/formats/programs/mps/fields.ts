import { wordsOf } from '../../text.js';

/** Splits a line of data into its fields, leaving out the empty ones. */
export type Splitter = (content: string) => string[];

/** Free format: blanks separate the fields, and `$` where a row's name would stand begins a comment. */
export const freeFields: Splitter = (content) => {
  const words = wordsOf(content);
  const comment = words.findIndex((word, k) => k > 1 && word === '$');
  return comment < 0 ? words : words.slice(0, comment);
};

/** Each field's first and last column, from 1. */
const FIXED_COLUMNS = [
  [2, 3],
  [5, 12],
  [15, 22],
  [25, 36],
  [40, 47],
  [50, 61],
];

/** Fixed format: fields are found by position, so names may contain spaces. */
export const fixedFields: Splitter = (content) => {
  const fields = FIXED_COLUMNS.map(([first, last]) => content.slice(first - 1, last).trim());
  const overflows = FIXED_COLUMNS.some(([, last]) => /\S/.test(content.charAt(last)));
  if (overflows || /^\S/.test(content)) return freeFields(content);
  const comment = fields.findIndex((field, k) => (k === 2 || k === 4) && field.startsWith('$'));
  return (comment < 0 ? fields : fields.slice(0, comment)).filter(Boolean);
};
