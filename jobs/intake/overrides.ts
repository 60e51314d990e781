// An override changes a problem: each key is a field's name or a JSON Pointer, and null removes.
import { type FieldError, invalidProblem } from '../refusal.js';
import { isObject } from './body.js';

export type Override = Record<string, unknown>;

export const escapeToken = (token: string) => token.replaceAll('~', '~0').replaceAll('/', '~1');
const unescapeToken = (token: string) => token.replaceAll('~1', '/').replaceAll('~0', '~');
const pointerOf = (key: string) => (key.startsWith('/') ? key : `/${escapeToken(key)}`);

class NoSuchPlace extends Error {}

/** A copy of `target` with `value` at `path`, sharing everything else. */
function withValue(target: unknown, [token, ...rest]: string[], value: unknown): unknown {
  if (token === undefined) return value;
  if (Array.isArray(target)) {
    const index = token === '-' ? target.length : /^(0|[1-9]\d*)$/.test(token) ? Number(token) : Infinity;
    if (index > target.length - (rest.length > 0 ? 1 : 0))
      throw new NoSuchPlace(`leads to entry "${token}" of a list of ${target.length}`);
    return target.toSpliced(index, 1, withValue(target[index], rest, value));
  }
  if (target !== undefined && !isObject(target))
    throw new NoSuchPlace(`leads to "${token}" within a value that has no parts`);
  const { [token]: current, ...others } = target ?? {};
  if (rest.length === 0 && value === null) return others;
  const inner = target && Object.hasOwn(target, token) ? current : undefined;
  return { ...others, [token]: withValue(inner, rest, value) };
}

/** `at` is the override's own pointer in the request. */
export function applyOverride(problem: unknown, override: Override, at: string): unknown {
  return Object.entries(override).reduce((changed, [key, value]) => {
    try {
      return withValue(changed, pointerOf(key).split('/').slice(1).map(unescapeToken), value);
    } catch (error) {
      if (!(error instanceof NoSuchPlace)) throw error;
      throw invalidProblem([{ pointer: `${at}/${escapeToken(key)}`, message: error.message }]);
    }
  }, problem);
}

/** Points an error in the changed problem at the override if it wrote that place, else at the base. */
export function locateError({ pointer, message }: FieldError, override: Override, at: string): FieldError {
  const key = Object.keys(override).findLast((key) => `${pointer}/`.startsWith(`${pointerOf(key)}/`));
  if (key === undefined) return { pointer: `/problem${pointer}`, message: `${message} (with ${at})` };
  return { pointer: `${at}/${escapeToken(key)}${pointer.slice(pointerOf(key).length)}`, message };
}
