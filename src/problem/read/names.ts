import { overLimit } from '../limits.js';
import { shown } from '../report.js';
import type { ReadContext } from './context.js';

/** A list of strings, each no longer than a label. */
export function readNames(context: ReadContext, json: unknown, pointer: string): string[] | undefined {
  const { report, limits } = context;
  if (!Array.isArray(json)) return report.error(pointer, `must be a list of strings, but is ${shown(json)}`);
  let characters = 0;
  for (let i = 0; i < json.length; i++) {
    const name: unknown = json[i];
    if (typeof name !== 'string')
      return report.error(`${pointer}/${i}`, `must be a string, but is ${shown(name)}`);
    if (name.length > limits.maxLabelLength)
      return report.error(
        `${pointer}/${i}`,
        `has ${name.length} characters, ${overLimit(limits, 'maxLabelLength')}`,
      );
    characters += name.length;
  }
  context.reserve(pointer, 2 * characters);
  return json;
}
