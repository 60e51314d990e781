// The columns of a model, with the sign and curvature of each, and the rules of composition over them.
import type { Vec } from '../linalg/types.js';
import { columnsOf } from './algebra/block.js';
import { numbers, spend } from './algebra/budget.js';
import {
  commonShape,
  constant,
  type Expression,
  type Shape,
  shaped,
  sizeOf,
  stretch,
} from './algebra/expression.js';
import { columnRange, type Form, lengthOf, negate, rowsOf, selectionOf, subtract } from './algebra/form.js';
import type { Atom } from './atom.js';
import { type Origin, quote, refuse } from './errors.js';

/** 1 for convex or nonnegative, −1 for concave or nonpositive, 0 for affine or of unknown sign. */
export type Direction = 1 | -1 | 0;

/** A run of columns: variables, or the results of one use of an atom. */
export interface Columns {
  first: number;
  count: number;
  signs: Direction | Vec;
  origin: Origin | null;
  /** `flip` is −1 where the function that the formula names is the atom's negative. */
  use?: { atom: Atom; args: Form[]; flip: number };
}

export type AtomColumns = Required<Columns> & { origin: Origin };

/** Copies of a form's rows are made up to this many entries, or this many times its own size. */
const FEW_ENTRIES = 200_000;
const FEW_COPIES = 16;

const BENDS = ['concave', 'affine', 'convex'];

const bendOf = (atom: Atom) => (atom.curvature === 'convex' ? 1 : -1);

export class Scope {
  readonly runs: Columns[] = [];
  /** Forms that equal 0 by the definition of added variables. */
  readonly definitions: { form: Form; origin: Origin }[] = [];
  readonly warnings = new Set<string>();
  /** The names that the formulas mention. */
  readonly mentioned = new Set<string>();
  /** For a column of a symmetric matrix that is stored whole, the column of its mirror image above the diagonal. */
  readonly mirrors = new Map<number, number>();
  /** Names for the entries of a variable, by its first column. */
  readonly entryNames = new Map<number, string[]>();
  /** The part of a formula that is being worked on. */
  origin!: Origin;
  columnCount = 0;
  private lastRun = 0;
  private flips = { result: 1, argument: 1 };

  variables(count: number, signs: Columns['signs'] = 0, use?: Columns['use']): Form {
    const form = columnRange(this.columnCount, count);
    this.runs.push({ first: this.columnCount, count, signs, origin: this.origin ?? null, use });
    this.columnCount += count;
    return form;
  }

  runOf(column: number): Columns {
    const { runs } = this;
    const last = runs[this.lastRun];
    if (column >= last.first && column < last.first + last.count) return last;
    let [low, high] = [0, runs.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (runs[middle].first <= column) low = middle;
      else high = middle - 1;
    }
    return runs[(this.lastRun = low)];
  }

  isAffine({ linear }: Form): boolean {
    return !linear || !columnsOf(linear).some((column) => this.runOf(column).use);
  }

  /** The use of an atom whose results are just the form's rows, if there is one. */
  soleUse(form: Form): Columns['use'] {
    const columns = selectionOf(form);
    if (!columns || form.offset.some(Boolean)) return undefined;
    const { first, count, use } = this.runOf(columns[0]);
    return count === columns.length && columns.every((column, k) => column === first + k) ? use : undefined;
  }

  /** 1 for a row that is never negative (0 is one), −1 for a row that is never positive, else 0. */
  signs(form: Form): Vec {
    const { indptr, indices, values } = rowsOf(form);
    return numbers(lengthOf(form), (i) => {
      let sign = Math.sign(form.offset[i]);
      for (let k = indptr[i]; k < indptr[i + 1]; k++) {
        const { first, signs } = this.runOf(indices[k]);
        const own = Math.sign(values[k]) * (typeof signs === 'number' ? signs : signs[indices[k] - first]);
        if (own === 0 || own === -sign) return 0;
        sign = own;
      }
      return sign || 1;
    });
  }

  /** Refuses a form unless each row bends as `wanted` says. `rule` is the demand in words. */
  require(form: Form, wanted: (row: number) => number, rule: (row: number) => string): void {
    if (this.isAffine(form)) return;
    const { rows, indptr, indices, values } = rowsOf(form);
    for (let i = 0; i < rows; i++) {
      for (let k = indptr[i]; k < indptr[i + 1]; k++) {
        const { use, origin } = this.runOf(indices[k]);
        if (!use || Math.sign(values[k]) * bendOf(use.atom) === wanted(i)) continue;
        const bend = bendOf(use.atom) * use.flip;
        const isNegated = wanted(i) !== 0 && values[k] * use.flip * this.flips.argument < 0;
        const found =
          BENDS[1 + bend] +
          (isNegated ? ` and has a negative factor, which makes it ${BENDS[1 - bend]}` : '');
        refuse(`${rule(i)}, but ${quote(origin!)} is ${found}`, origin!);
      }
    }
  }

  /** Each argument has one run of rows for each entry of `shape`. */
  apply(atom: Atom, args: Form[], shape: Shape): Expression {
    const count = sizeOf(shape);
    if (args.every((arg) => !arg.linear)) return constant(shape, valuesOf(atom, args, count));
    args.forEach((arg, k) => this.checkArgument(atom, arg, k));
    const signs = atom.sign === 'largest' ? this.largestSigns(args, count) : atom.sign ? 1 : 0;
    return shaped(shape, this.variables(count, signs, { atom, args, flip: this.flips.result }));
  }

  /** sign·f(−x), with f applied by `step`, whose messages then speak of the whole. */
  reflected(sign: 1 | -1, args: Expression[], step: (...negated: Expression[]) => Expression): Expression {
    this.flips = { result: sign, argument: -1 };
    try {
      const value = step(...args.map((arg) => shaped(arg.shape, negate(arg))));
      return sign > 0 ? value : shaped(value.shape, negate(value));
    } finally {
      this.flips = { result: 1, argument: 1 };
    }
  }

  applyToEntries(atom: Atom, ...args: Expression[]): Expression {
    const fitted = this.broadcast(args);
    return this.apply(atom, fitted, fitted[0].shape);
  }

  broadcast(values: Expression[]): Expression[] {
    const shape = commonShape(values.map((value) => value.shape));
    const [m, n] = shape;
    const has = (...lengths: number[]) => values.some((value) => String(value.shape) === String(lengths));
    if (m === n && m > 1 && has(m, 1) && has(m)) {
      this.warn(
        `joins the shapes (${m}, 1) and (${m},), which gives (${m}, ${m}); vec(…) makes a column a vector`,
      );
    }
    return values.map((value) => {
      const copies = sizeOf(shape) / sizeOf(value.shape);
      return stretch(this.beforeCopying(value, copies * (value.linear?.values.length ?? 0)), shape);
    });
  }

  /** The value or, if the next step would copy `entries` of its coefficients and those are many, new variables for it. */
  beforeCopying(value: Expression, entries: number, ownSize = 0): Expression {
    const own = ownSize + (value.linear?.values.length ?? 0);
    const isCheap = entries <= Math.max(FEW_ENTRIES, FEW_COPIES * own);
    if (
      isCheap ||
      !value.linear ||
      value.linear.values.length <= 2 * lengthOf(value) ||
      !this.isAffine(value)
    )
      return value;
    const named = this.variables(lengthOf(value), this.signs(value));
    this.define(subtract(value, named));
    return shaped(value.shape, named);
  }

  define(form: Form): void {
    this.definitions.push({ form, origin: this.origin });
  }

  warn(finding: string): void {
    this.warnings.add(`${this.origin.formula.pointer}: ${quote(this.origin)} ${finding}`);
  }

  private checkArgument(atom: Atom, arg: Form, position: number): void {
    if (this.isAffine(arg)) return;
    const monotonicity = atom.monotonicity[position] ?? atom.monotonicity.at(-1);
    const signs = monotonicity === 'magnitude' ? this.signs(arg) : null;
    const slope = (i: number) => signs?.[i] ?? { increasing: 1, decreasing: -1 }[monotonicity as string] ?? 0;
    const wanted = (i: number) => slope(i) * bendOf(atom);
    this.require(arg, wanted, (i) => {
      const trend = [
        'decreasing',
        signs ? 'not monotone where the sign is unknown' : 'not monotone',
        'increasing',
      ];
      const { result, argument } = this.flips;
      const kind = `${BENDS[1 + result * bendOf(atom)]} and ${trend[1 + result * argument * slope(i)]}`;
      return `${quote(this.origin)} is ${kind}, so its argument must be ${BENDS[1 + argument * wanted(i)]}`;
    });
  }

  private largestSigns(args: Form[], count: number): Vec {
    const largest = numbers(count).fill(-1);
    for (const arg of args) {
      const width = lengthOf(arg) / count;
      this.signs(arg).forEach((sign, k) => {
        const i = Math.floor(k / width);
        largest[i] = Math.max(largest[i], sign);
      });
    }
    return largest;
  }
}

/** A call for each result costs about as much as writing this many numbers. */
const CALL_COST = 4;

function valuesOf(atom: Atom, args: Form[], count: number): Vec {
  spend(CALL_COST * count);
  const runs = args.map((arg) => numbers(lengthOf(arg) / count));
  const sources = args.map((arg) => arg.offset);
  return numbers(count, (i) => {
    runs.forEach((run, a) => {
      for (let j = 0; j < run.length; j++) run[j] = sources[a][i * run.length + j];
    });
    const value = atom.value(...runs);
    if (Number.isFinite(value)) return value;
    return refuse(`this has no finite value${runs[0].length === 1 ? ` at ${runs.join(', ')}` : ''}`);
  });
}
