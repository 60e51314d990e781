// An override changes a problem: each key is a field's name or a JSON Pointer, and null removes.
import { type FieldError, invalidProblem } from '../refusal.js';
import { isObject } from './body.js';

export type Override = Record<string, unknown>;

export const escapeToken = (token: string) => token.replaceAll('~', '~0').replaceAll('/', '~1');
const unescapeToken = (token: string) => token.replaceAll('~1', '/').replaceAll('~0', '~');
const pointerOf = (key: string) => (key.startsWith('/') ? key : `/${escapeToken(key)}`);

/** A value for the place `target` in the problem, from the place `source` in the request. */
interface Change {
  target: string;
  source: string;
  value: unknown;
}

/** `data` changes a model's data name by name. */
function changesOf(override: Override, at: string): Change[] {
  return Object.entries(override).flatMap(([key, value]) => {
    const source = `${at}/${escapeToken(key)}`;
    if (key !== 'data' || !isObject(value)) return [{ target: pointerOf(key), source, value }];
    return Object.entries(value).map(([name, own]) => ({
      target: `/model/data/${escapeToken(name)}`,
      source: `${source}/${escapeToken(name)}`,
      value: own,
    }));
  });
}

class NoSuchPlace extends Error {}

type Container = Record<string, unknown> | unknown[];

/** Changes a value without touching the original. Each list or object on the way is copied once. */
class Draft {
  private readonly copies = new Set<unknown>();

  withValue(target: unknown, [token, ...rest]: string[], value: unknown): unknown {
    if (token === undefined) return value;
    if (Array.isArray(target)) {
      const index = token === '-' ? target.length : /^(0|[1-9]\d*)$/.test(token) ? Number(token) : Infinity;
      if (index > target.length - (rest.length > 0 ? 1 : 0))
        throw new NoSuchPlace(`leads to entry "${token}" of a list of ${target.length}`);
      const list = this.own(target, () => target.slice());
      list[index] = this.withValue(list[index], rest, value);
      return list;
    }
    if (target !== undefined && !isObject(target))
      throw new NoSuchPlace(`leads to "${token}" within a value that has no parts`);
    const object = this.own(target, () => ({ ...target }));
    if (rest.length === 0 && value === null) {
      delete object[token];
      return object;
    }
    const inner = this.withValue(Object.hasOwn(object, token) ? object[token] : undefined, rest, value);
    // An assignment to "__proto__" would not make a field.
    const field = { value: inner, enumerable: true, writable: true, configurable: true };
    return Object.defineProperty(object, token, field);
  }

  private own<T extends Container>(target: T | undefined, copy: () => T): T {
    const owned = this.copies.has(target) ? target! : copy();
    this.copies.add(owned);
    return owned;
  }
}

/** `at` is the override's own pointer in the request. */
export function applyOverride(problem: unknown, override: Override, at: string, maxNesting: number): unknown {
  if (isObject(override.data) && !(isObject(problem) && problem.model))
    throw invalidProblem([{ pointer: `${at}/data`, message: 'needs a problem with a model' }]);
  const draft = new Draft();
  return changesOf(override, at).reduce((changed, { target, source, value }) => {
    const path = target.split('/', maxNesting + 2);
    if (path.length > maxNesting + 1) {
      const message = `has a pointer of more than ${maxNesting} steps (NEARPOINT_MAX_NESTING)`;
      throw invalidProblem([{ pointer: at, message }]);
    }
    try {
      return draft.withValue(changed, path.slice(1).map(unescapeToken), value);
    } catch (error) {
      if (!(error instanceof NoSuchPlace)) throw error;
      throw invalidProblem([{ pointer: source, message: error.message }]);
    }
  }, problem);
}

/** Points an error in the changed problem at the override if it wrote that place, else at the base. */
export function locateError(error: FieldError, override: Override, at: string): FieldError {
  const { pointer, message } = error;
  const change = changesOf(override, at).findLast(({ target }) => `${pointer}/`.startsWith(`${target}/`));
  if (!change) return { ...error, pointer: `/problem${pointer}`, message: `${message} (with ${at})` };
  return { ...error, pointer: change.source + pointer.slice(change.target.length) };
}
