// A convex number as a sum of the catalog's terms.
import type { Vec } from '../../linalg/types.js';
import { numbers, positions } from '../algebra/budget.js';
import { toSparse } from '../algebra/block.js';
import { type Form, formOf, lengthOf, pick, rowsOf, stack, sumGroups } from '../algebra/form.js';
import { regular, unionOf, withoutZeros } from '../algebra/sparse.js';
import type { Piece, Terms } from '../atom.js';
import type { AtomColumns, Scope } from '../scope.js';
import type { Placed, Program } from './program.js';

/** Some results of an atom, counted from its first, with their coefficients. */
export interface Results {
  run: AtomColumns;
  which: Int32Array;
  coefficients: Vec;
}

/** The results of atoms that a form uses, by atom, and the form without them. */
export function splitResults(scope: Scope, form: Form): { results: Results[]; rest: Form } {
  const A = rowsOf(form);
  const places = new Map<AtomColumns, number[]>();
  const values = A.values.slice();
  A.indices.forEach((column, k) => {
    const run = scope.runOf(column) as AtomColumns;
    if (!run.use) return;
    if (!places.has(run)) places.set(run, []);
    places.get(run)!.push(k);
    values[k] = 0;
  });
  const results = Array.from(places, ([run, found]) => ({
    run,
    which: positions(found.length, (n) => A.indices[found[n]] - run.first),
    coefficients: numbers(found.length, (n) => A.values[found[n]]),
  }));
  return { results, rest: formOf(withoutZeros({ ...A, values }), form.offset) };
}

/** The arguments of just these results. */
export function argumentsOf({ use, count }: AtomColumns, which: Int32Array): Form[] {
  return use.args.map((arg) => {
    const width = lengthOf(arg) / count;
    return pick(
      arg,
      positions(which.length * width, (k) => which[Math.floor(k / width)] * width + (k % width)),
    );
  });
}

/** The results as a form with a row each. */
export function resultsForm({ first, count }: AtomColumns, which: Int32Array): Form {
  return formOf(
    regular(which.length, first + count, 1, (k) => first + which[k]),
    numbers(which.length),
  );
}

export class TermSum implements Terms {
  private readonly terms: Placed[] = [];
  private readonly linearParts: Form[] = [];

  constructor(readonly constraints: Program) {}

  add(piece: Piece): void {
    this.terms.push({ piece, origin: this.constraints.origin });
  }

  addLinear(form: Form, weights: Vec): void {
    this.linearParts.push(sumGroups(form, 1, weights));
  }

  /** A result that no term fits stays in the linear part, where it becomes a variable. */
  addConvex(number: Form): this {
    const program = this.constraints;
    const { origin } = program;
    const { results, rest } = splitResults(program.scope, number);
    this.linearParts.push(rest);
    for (const { run, which, coefficients } of results) {
      program.origin = run.origin;
      const { atom } = run.use;
      if (atom.term && atom.term(this, argumentsOf(run, which), coefficients.map(Math.abs)) !== false)
        continue;
      this.addLinear(resultsForm(run, which), coefficients);
    }
    program.origin = origin;
    return this;
  }

  get isLinear(): boolean {
    return this.terms.length === 0;
  }

  /** A constant may cancel most of the linear term, so it joins that term, where the solver's accuracy counts it. */
  objective(): { terms: Placed[]; constant: number } {
    const { terms, constant } = this.finish();
    const { piece } = terms.at(-1) ?? {};
    if (piece?.type !== 'linear' || constant === 0) return { terms, constant };
    piece.constant = constant;
    return { terms, constant: 0 };
  }

  private finish(): { terms: Placed[]; constant: number } {
    const { linear, offset } = sumGroups(stack(this.linearParts), 1);
    const { indices, values: c } = linear ? toSparse(linear) : { indices: null, values: null };
    if (indices) this.add({ type: 'linear', c, indices });
    return { terms: this.terms, constant: offset[0] };
  }

  /** The set where the sum is at most 0. */
  atMostZero(): Piece {
    const { terms, constant } = this.finish();
    const { columns, placeOf } = unionOf(terms.map(({ piece }) => piece.indices));
    const own = terms.map(({ piece }) => withIndices(piece, piece.indices.map(placeOf), columns.length));
    return { type: 'at-most', terms: own, limit: 0 - constant, indices: columns };
  }
}

/** The piece on these of n variables, as request JSON, which leaves out indices that name all in order. */
export function withIndices(piece: Piece, indices: Int32Array, n: number): object {
  const isAll = indices.length === n && indices.every((index, k) => index === k);
  return { ...piece, indices: isAll ? undefined : indices };
}
