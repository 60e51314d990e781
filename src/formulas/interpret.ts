// Works out the value of a syntax tree. With constants for the variables, that is the formula's number.
import { hint } from '../problem/report.js';
import { type Expression, scalar, sizeOf, transpose } from './algebra/expression.js';
import { looksLikeMask, type Subscript, subscript } from './algebra/indexing.js';
import { type Formula, FormulaError, refuse } from './errors.js';
import { Call, type FormulaFunction, toExpression, toInteger, type Value } from './functions/definition.js';
import { mask, OPERATIONS, scaled, times, traceOfProduct } from './operators.js';
import type { Scope } from './scope.js';
import type { Argument, Node, Slice, Span, Trailer } from './syntax/tree.js';

const BUILT_IN_VALUES = new Map<string, Value>([
  ['None', null],
  ['newaxis', null],
  ['True', { ...scalar(1), isMask: true }],
  ['False', { ...scalar(0), isMask: true }],
  ['inf', scalar(Infinity)],
  ['pi', scalar(Math.PI)],
]);

/** What to write for functions of NumPy and CVXPY that go by another name here, or have none. */
const REWRITES = new Map([
  ['matmul', 'a @ b'],
  ['outer', 'a[:, None] * b'],
  ['ln', 'log(x)'],
  ['log2', 'log(x) / log(2)'],
  ['log10', 'log(x) / log(10)'],
  ['pnorm', 'norm(x, p)'],
  ['normNuc', 'norm(X, "nuc")'],
  ['concatenate', 'hstack([a, b])'],
  ['block', 'bmat([[A, B], [C, D]])'],
  ['array', 'the list itself'],
  ['range', 'arange(n)'],
  ['var', 'mean(square(x - mean(x)))'],
  ['std', 'norm(x - mean(x)) / sqrt(len(x))'],
]);

export class Interpreter {
  constructor(
    private readonly scope: Scope,
    private readonly names: ReadonlyMap<string, Expression>,
    private readonly functions: ReadonlyMap<string, FormulaFunction>,
    private readonly formula: Formula,
  ) {}

  array(node: Node): Expression {
    const value = this.value(node);
    return this.at(node, () => toExpression(value));
  }

  /** Runs one step, whose atoms and faults belong to this part of the formula. */
  at<T>({ start, end }: Span, step: () => T): T {
    this.scope.origin = { formula: this.formula, start, end };
    try {
      return step();
    } catch (error) {
      if (error instanceof FormulaError) error.span ??= { start, end };
      throw error;
    }
  }

  private value(node: Node): Value {
    switch (node.kind) {
      case 'literal':
        return typeof node.value === 'string' ? node.value : scalar(node.value);
      case 'name':
        return this.at(node, () => this.named(node.name));
      case 'list':
        return node.items.map((item) => this.value(item));
      case 'call':
        return this.tracedProduct(node) ?? this.call(node, node.name, this.arguments(node.args));
      case 'negation': {
        const operand = this.array(node.operand);
        return this.at(node, () => scaled(operand, -1));
      }
      case 'postfix':
        return node.rest.reduce<Value>(
          (value, trailer) => this.follow(value, trailer, node.start),
          this.value(node.first),
        );
      case 'operation':
        return node.rest.reduce((left, { operator, operand }) => {
          const right = this.array(operand);
          const span = { start: node.first.start, end: operand.end };
          return this.at(span, () => OPERATIONS[operator](this.scope, left, right));
        }, this.array(node.first));
      case 'comparison': {
        const sides = [node.first, ...node.rest.map(({ operand }) => operand)].map((side) =>
          this.array(side),
        );
        return this.at(node, () =>
          node.rest
            .map(({ operator }, k) => mask(this.scope, operator, sides[k], sides[k + 1]))
            .reduce((all, next) => ({ ...times(this.scope, all, next), isMask: true })),
        );
      }
    }
  }

  private named(name: string): Value {
    this.scope.mentioned.add(name);
    const value = this.names.get(name) ?? BUILT_IN_VALUES.get(name);
    if (value !== undefined) return value;
    if (this.functions.has(name))
      refuse(`${name} is a function, so it needs arguments: ${this.functions.get(name)!.signature}`);
    return refuse(
      `"${name}" is not among the variables or the data; ${hint(name, [...this.names.keys()].slice(0, 100))}`,
    );
  }

  private arguments(args: Argument[]) {
    return args.map(({ keyword, value }) => ({ keyword, value: this.value(value) }));
  }

  private call(span: Span, name: string, args: { keyword: string | null; value: Value }[]): Expression {
    return this.at(span, () => {
      const definition = this.functions.get(name);
      if (definition) return definition.apply(new Call(this.scope, definition, args));
      if (this.names.has(name))
        refuse(`${name} is not a function; write ${name}[i] for an entry, or ${name} * (…) for a product`);
      const advice = REWRITES.has(name)
        ? `write ${REWRITES.get(name)}`
        : hint(name, [...this.functions.keys()]);
      return refuse(`there is no function "${name}"; ${advice}`);
    });
  }

  /** trace(A @ X) has n² coefficients, where the product has n³. */
  private tracedProduct({ name, args, ...span }: Node & { kind: 'call' }): Expression | null {
    const inner = name === 'trace' && args.length === 1 && !args[0].keyword ? args[0].value : null;
    if (inner?.kind !== 'operation' || inner.rest.at(-1)!.operator !== '@') return null;
    const [a, b] = [
      this.array({ ...inner, rest: inner.rest.slice(0, -1) }),
      this.array(inner.rest.at(-1)!.operand),
    ];
    const direct = this.at(span, () => traceOfProduct(this.scope, a, b));
    return (
      direct ??
      this.call(span, name, [
        { keyword: null, value: this.at(inner, () => OPERATIONS['@'](this.scope, a, b)) },
      ])
    );
  }

  private follow(value: Value, trailer: Trailer, start: number): Value {
    const span = { start, end: trailer.end };
    const x = this.at(span, () => toExpression(value));
    if (trailer.kind === 'subscript') {
      const items = trailer.items.map((item) => this.subscriptOf(item));
      return this.at(span, () => {
        if (items.some((item) => looksLikeMask(item, x)))
          this.scope.warn(
            'picks only the entries 0 and 1; if the index is a mask, compare it, as in x[m == 1]',
          );
        return subscript(x, items);
      });
    }
    const { name, args } = trailer;
    if (args) {
      const given = this.arguments(args);
      const isSpread = name === 'reshape' && given.length === 2 && !given[1].keyword;
      const rest = isSpread ? [{ keyword: null, value: given.map((arg) => arg.value) }] : given;
      return this.call(span, ['flatten', 'ravel'].includes(name) ? 'vec' : name, [
        { keyword: null, value: x },
        ...rest,
      ]);
    }
    if (name === 'T') return this.at(span, () => transpose(x));
    if (name === 'shape') return x.shape.map(scalar);
    if (name === 'size') return scalar(sizeOf(x.shape));
    return refuse(`an array has .T, .shape and .size, but no .${name}`, trailer);
  }

  private subscriptOf(item: Node | Slice): Subscript {
    if (item.kind !== 'slice') {
      const value = this.value(item);
      return value === null ? null : this.at(item, () => toExpression(value));
    }
    const [from, to, step] = [item.from, item.to, item.step].map((part) => {
      const value = part && this.value(part);
      return value === null ? undefined : this.at(part!, () => toInteger(value, "a slice's limit"));
    });
    return { from, to, step };
  }
}
