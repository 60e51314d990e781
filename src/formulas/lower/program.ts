// The sets that a model becomes, and how their multipliers add up to its duals.
import { rowOfEachEntry } from '../../catalog/sparse.js';
import type { Vec } from '../../linalg/types.js';
import { numbers, positions } from '../algebra/budget.js';
import { residualFields } from '../algebra/catalog-fields.js';
import {
  add,
  type Form,
  formOf,
  lengthOf,
  rowsOf,
  scale,
  selectionOf,
  shift,
  subtract,
  repeat,
  withOffset,
} from '../algebra/form.js';
import { withoutZeros } from '../algebra/sparse.js';
import type { Constraints, Piece } from '../atom.js';
import type { Origin } from '../errors.js';
import { entryName } from '../layout.js';
import type { Columns, Scope } from '../scope.js';
import type { Link, Tie } from '../types.js';
import { type Limits, linearSet } from './linear-set.js';

export interface Placed {
  piece: Piece;
  origin: Origin;
}

/** Entry entries[k] of the link's dual gets factors[k] times the multiplier of row rows[k] of a form. */
export type Share = { link: Link } & Pick<Tie, 'rows' | 'entries' | 'factors'>;

/** Each row's multiplier, times a factor, is the same entry of the dual. */
export function directShare(link: Link, count: number, factor: number): Share {
  const rows = positions(count);
  return { link, rows, entries: rows, factors: numbers(count).fill(factor) };
}

export class Program implements Constraints {
  readonly sets: Placed[] = [];
  /** The part of a formula that is being lowered. */
  origin!: Origin;
  private readonly used = new Map<Columns, Uint8Array>();
  private probes?: { link: Link; first: number; count: number };
  private one?: Form;

  constructor(readonly scope: Scope) {}

  /** Notes that a term or a set needs these columns, which thereby become variables. */
  use(columns: Int32Array): void {
    let run: Columns | undefined;
    let marks!: Uint8Array;
    for (const column of columns) {
      if (run !== this.scope.runOf(column)) {
        run = this.scope.runOf(column);
        this.used.set(run, (marks = this.used.get(run) ?? new Uint8Array(run.count)));
      }
      marks[column - run.first] = 1;
    }
  }

  /** Counted from the run's first. */
  usedIn(run: Columns): Int32Array {
    const marks = this.used.get(run);
    return marks ? new Int32Array(run.count).map((_, k) => k).filter((k) => marks[k]) : new Int32Array(0);
  }

  variables(count: number): Form {
    this.scope.origin = this.origin;
    return this.scope.variables(count);
  }

  variablesFor(form: Form): Int32Array {
    const copies = this.variables(lengthOf(form));
    this.zero(subtract(form, copies));
    return selectionOf(copies)!;
  }

  homogeneous(form: Form): Form {
    if (!form.offset.some(Boolean)) return form;
    if (!this.one) this.zero(shift((this.one = this.variables(1)), -1));
    return add(
      withOffset(form, numbers(lengthOf(form))),
      scale(repeat(this.one, lengthOf(form)), form.offset),
    );
  }

  nonnegative(form: Form): void {
    const lower = form.offset.map((value) => 0 - value);
    this.rows(form, { lower, upper: numbers(lower.length).fill(Infinity) });
  }

  zero(form: Form): void {
    const b = form.offset.map((value) => 0 - value);
    this.rows(form, { lower: b, upper: b });
  }

  rows(given: Form, limits: Limits, shares: Share[] = []): void {
    const { form, probed } = this.withoutProbes(given);
    const [named] = [...shares, ...probed];
    const entryOf = new Int32Array(lengthOf(form)).fill(-1);
    named?.rows.forEach((row, k) => (entryOf[row] = named.entries[k]));
    const { label } = this.origin.formula;
    const lowered = linearSet(form, limits, (row) =>
      entryOf[row] < 0 ? label : entryName(label, named.link.shape, entryOf[row]),
    );
    if (!lowered) return;
    const moved = [...shares, ...probed].map(({ link, rows, entries, factors }) => {
      const kept = positions(rows.length).filter((k) => lowered.place(rows[k]) >= 0);
      const scaled: Vec = numbers(kept.length, (n) => factors[kept[n]] * lowered.factor(rows[kept[n]]));
      return {
        link,
        rows: kept.map((k) => lowered.place(rows[k])),
        entries: kept.map((k) => entries[k]),
        factors: scaled,
      };
    });
    this.add(lowered.set, lowered.field, moved);
  }

  cone(type: string, r: Form, fields: object = {}, shares: Share[] = []): void {
    const { form, probed } = this.withoutProbes(r);
    this.add({ type, ...fields, ...residualFields(form) }, 'rows', [...shares, ...probed]);
  }

  add(piece: Piece, field: Tie['field'] = 'rows', shares: Share[] = []): void {
    for (const { link, ...tie } of shares) link.ties.push({ set: this.sets.length, field, ...tie });
    this.sets.push({ piece, origin: this.origin });
    this.use(piece.indices);
  }

  /**
   * A dual is the rate at which the minimum falls as a constraint g ≤ 0 is eased to g ≤ p. So `step` states that,
   * and a set in which p has the coefficients P adds −Pᵀ·multipliers to the dual. The sets then drop p.
   */
  withProbes(link: Link, count: number, step: (p: Form) => void): void {
    this.probes = { link, first: this.scope.columnCount, count };
    step(this.variables(count));
    this.probes = undefined;
  }

  private withoutProbes(form: Form): { form: Form; probed: Share[] } {
    if (!this.probes) return { form, probed: [] };
    const { link, first, count } = this.probes;
    const A = rowsOf(form);
    const isProbe = (k: number) => A.indices[k] >= first && A.indices[k] < first + count;
    const found = positions(A.values.length).filter(isProbe);
    const rowOf = rowOfEachEntry(A);
    const rest = withoutZeros({ ...A, values: A.values.map((value, k) => (isProbe(k) ? 0 : value)) });
    const share = {
      link,
      rows: found.map((k) => rowOf[k]),
      entries: found.map((k) => A.indices[k] - first),
      factors: numbers(found.length, (n) => -A.values[found[n]]),
    };
    return { form: formOf(rest, form.offset), probed: found.length > 0 ? [share] : [] };
  }
}
