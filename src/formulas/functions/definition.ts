// What a function of formulas declares, and how it reads its arguments.
import { hint } from '../../problem/report.js';
import {
  type Expression,
  scalar,
  type Shape,
  sameShape,
  shaped,
  showShape,
  sizeOf,
  transpose,
} from '../algebra/expression.js';
import { type Form, stack } from '../algebra/form.js';
import type { Atom } from '../atom.js';
import { refuse } from '../errors.js';
import type { Scope } from '../scope.js';

/** Null is None. A list stays one until it is used as an array. */
export type Value = Expression | string | null | Value[];

export interface FormulaFunction {
  /** Such as "norm(x, p=2, axis=None)". A parameter with a default may be left out, and "..." takes any more. */
  signature: string;
  description: string;
  curvature: 'constant' | 'affine' | 'convex' | 'concave';
  /** In the vectors x and y of 3 entries, the 3×3 matrix X and the constant positive definite 3×3 matrix S. */
  example: string;
  apply(call: Call): Expression;
}

export const nameOf = ({ signature }: FormulaFunction) => signature.slice(0, signature.indexOf('('));

export function toExpression(value: Value): Expression {
  if (value === null || typeof value === 'string') {
    return refuse(`a number or an array is needed here, not ${value === null ? 'None' : `"${value}"`}`);
  }
  if (!Array.isArray(value)) return value;
  const items = value.map(toExpression);
  if (items.length === 0) refuse('a list must have at least one entry');
  const other = items.find((item) => !sameShape(item.shape, items[0].shape));
  if (other) {
    const shapes = `${showShape(items[0].shape)} and ${showShape(other.shape)}`;
    refuse(`the entries of a list must have one shape, not ${shapes}; hstack joins different lengths`);
  }
  return {
    ...shaped([items.length, ...items[0].shape], stack(items)),
    isMask: items.every(({ isMask }) => isMask),
  };
}

export function toNumber(value: Value, what: string): number {
  const { linear, shape, offset } = toExpression(value);
  if (linear) refuse(`${what} must be a constant, but depends on a variable`);
  if (sizeOf(shape) !== 1) refuse(`${what} must be one number, but has the shape ${showShape(shape)}`);
  return offset[0];
}

export function toInteger(value: Value, what: string): number {
  const number = toNumber(value, what);
  return Number.isInteger(number) ? number : refuse(`${what} must be a whole number, but is ${number}`);
}

/** The arguments of one call, by the names in the function's signature. */
export class Call {
  readonly name: string;
  /** Those that "..." took. */
  readonly more: Value[] = [];
  private readonly given = new Map<string, Value>();

  constructor(
    readonly scope: Scope,
    definition: FormulaFunction,
    args: { keyword: string | null; value: Value }[],
  ) {
    const { signature } = definition;
    this.name = nameOf(definition);
    const parameters = signature.slice(this.name.length + 1, -1).split(', ');
    const names = parameters.filter((text) => text !== '...').map((text) => text.split('=')[0]);
    args.forEach(({ keyword, value }, position) => {
      const name = keyword ?? names[position];
      if (name === undefined && parameters.includes('...')) return this.more.push(value);
      if (name === undefined) refuse(`${signature} is given ${args.length} arguments`);
      if (!names.includes(name)) refuse(`${signature} has no argument "${name}"; ${hint(name, names)}`);
      if (this.given.has(name)) refuse(`${signature} is given ${name} twice`);
      this.given.set(name, value);
    });
    const missing = parameters.find((text) => names.includes(text) && !this.given.has(text));
    if (missing) refuse(`${signature} needs the argument ${missing}`);
  }

  /** Null where it is left out. */
  value(name: string): Value {
    return this.given.get(name) ?? null;
  }

  array(name = 'x'): Expression {
    return toExpression(this.value(name));
  }

  number(name: string, fallback?: number): number {
    return toNumber(this.valueOr(name, fallback), `${name} of ${this.name}`);
  }

  integer(name: string, fallback?: number): number {
    return toInteger(this.valueOr(name, fallback), `${name} of ${this.name}`);
  }

  /** From 0, or null for all entries. */
  axis(fallback: number | null = null): number | null {
    if (this.value('axis') === null) return fallback;
    const [axis, { shape }] = [this.integer('axis'), this.array()];
    if (axis >= -shape.length && axis < shape.length) return (axis + shape.length) % shape.length;
    const advice = ['max', 'min'].includes(this.name) ? `; ${this.name}imum(a, b) compares two values` : '';
    return refuse(`the shape ${showShape(shape)} has no axis ${axis}${advice}`);
  }

  /** The entries of x in one run for each result of a reduction along `axis`, and the results' shape. */
  runs(x = this.array()): { form: Form; shape: Shape } {
    const axis = this.axis();
    const lengths = x.shape.map((length, k) => (axis === null || axis === k ? 0 : length));
    const shape = this.number('keepdims', 0) ? lengths.map((length) => length || 1) : lengths.filter(Boolean);
    return { form: axis === 0 ? transpose(x) : x, shape };
  }

  reduce(atom: Atom, x = this.array()): Expression {
    const { form, shape } = this.runs(x);
    return this.scope.apply(atom, [form], shape);
  }

  private valueOr(name: string, fallback?: number): Value {
    return this.value(name) ?? (fallback === undefined ? null : scalar(fallback));
  }
}
