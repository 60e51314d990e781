// Fields that zod checks, with its findings in plain words.
import type { z } from 'zod';
import { overLimit } from '../limits.js';
import { hint, pointerStep, shown } from '../report.js';
import { otherReadings } from './client-forms.js';
import type { ReadContext } from './context.js';

/** zod is slow on large values, and overflows the stack where many of their parts are wrong. */
const MAX_PARTS = 20_000;

const EXPECTED: Record<string, string> = {
  number: 'a finite number',
  int: 'a whole number',
  string: 'a string',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
};

export function readScalar(reader: ReadContext, json: unknown, pointer: string, schema: z.ZodType): unknown {
  if (typeof json === 'object' && !isSmall(reader, json, pointer)) return undefined;
  const quick = schema.safeParse(json);
  if (quick.success) return quick.data;
  for (const reading of otherReadings(json)) {
    const other = schema.safeParse(reading);
    if (other.success) return other.data;
  }
  const [issue] = (schema.safeParse(json, { error: plainMessage }).error ?? quick.error).issues;
  return reader.report.error([pointer, ...issue.path.map(pointerStep)].join('/'), issue.message);
}

/** Walks the value level by level, so that neither its depth nor its size can exhaust the stack. */
function isSmall({ limits, report }: ReadContext, json: unknown, pointer: string): boolean | undefined {
  let parts = 0;
  for (let level = [json], depth = 0; level.length > 0; depth++) {
    if (depth > limits.maxNesting)
      return report.error(pointer, `is nested ${overLimit(limits, 'maxNesting')}`);
    const next: unknown[] = [];
    for (const value of level) {
      if (typeof value !== 'object' || value === null) continue;
      const children = Array.isArray(value) ? value : Object.values(value);
      parts += children.length;
      if (parts > MAX_PARTS)
        return report.error(pointer, `holds more than the ${MAX_PARTS} values that it may`);
      for (const child of children) next.push(child);
    }
    level = next;
  }
  return true;
}

function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  const but = `but is ${shown(issue.input)}`;
  switch (issue.code) {
    case 'invalid_type':
      return issue.input === undefined
        ? 'is required'
        : `must be ${EXPECTED[issue.expected] ?? issue.expected}, ${but}`;
    case 'too_small':
      if (typeof issue.input !== 'number') return `must have a length of at least ${issue.minimum}`;
      return `must be ${issue.inclusive ? 'at least' : 'greater than'} ${issue.minimum}, ${but}`;
    case 'too_big':
      if (typeof issue.input !== 'number') return `must have a length of at most ${issue.maximum}`;
      return `must be ${issue.inclusive ? 'at most' : 'less than'} ${issue.maximum}, ${but}`;
    case 'invalid_value': {
      const known = issue.values.map(String);
      if (typeof issue.input !== 'string') return `must be one of ${known.join(', ')}, ${but}`;
      return `cannot be ${shown(issue.input)}; ${hint(issue.input, known)}`;
    }
    default:
      return undefined;
  }
}
