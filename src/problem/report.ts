import type { Findings } from '../catalog/definition.js';
import { quoted } from '../formats/wording.js';
import { InvalidProblem, type ProblemError } from './errors.js';

export { hint } from './hints.js';

const MAX_ERRORS = 20;
const MAX_WARNINGS = 20;
const MAX_NAME_LENGTH = 64;

/** What is wrong with a problem, so far. */
export class Report {
  readonly errors: ProblemError[] = [];
  readonly warnings: string[] = [];

  /** Notes an error so that reading can go on, up to a bounded number. Returns undefined for "no value". */
  error(pointer: string, message: string): undefined {
    return this.add({ pointer, message });
  }

  add(error: ProblemError): undefined {
    if (this.errors.push(error) >= MAX_ERRORS) this.throwIfInvalid();
  }

  /** Notes an error past which reading must not go on. */
  abort(pointer: string, message: string): never {
    throw new InvalidProblem([...this.errors, { pointer, message }]);
  }

  warning(text: string): void {
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push(text);
  }

  throwIfInvalid(): void {
    if (this.errors.length > 0) throw new InvalidProblem(this.errors);
  }

  findingsAt(pointer: string): Findings {
    const below = (path: string) => (path ? `${pointer}/${path}` : pointer);
    return {
      error: (path, message) => this.error(below(path), message),
      warning: (path, message) => this.warning(`${below(path)} ${message}`),
    };
  }
}

/** A key from the request as one step of a JSON Pointer. */
export function pointerStep(key: PropertyKey): string {
  return String(key).slice(0, MAX_NAME_LENGTH).replaceAll('~', '~0').replaceAll('/', '~1');
}

/** A value from the request as a message shows it. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return `the string ${quoted(value)}`;
  if (value === Infinity || value === -Infinity) return `${value} (a number past 1.8e308 overflows)`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return 'a list';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function entries(count: number): string {
  return count === 1 ? '1 entry' : `${count} entries`;
}
