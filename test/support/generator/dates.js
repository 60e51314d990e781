// Makes one column like a date beside an intercept: a large multiple of another column is added to it.
import { partOf, range, sum } from './arrays.js';
import { addExactly, productError, Redraw } from './piece.js';

/** The origin over the spread: for years, days, and seconds over some minutes or a few seconds. */
const ORIGINS = [2024, 19_723, 1_700_000, 170_000_000];

/** The plain intercept is x[intercept] + Σ factor·x[j] over `shifts`. */
export class Dates {
  constructor(random, intercept, units) {
    const origin = random.pick(ORIGINS);
    const others = random.shuffled(range(units.length).filter((j) => j !== intercept));
    const multiples =
      origin === ORIGINS[0] && others.length > 1 && random.chance(0.5) ? [origin, origin ** 2] : [origin];
    const shifts = multiples.map((multiple, k) => ({
      j: others[k],
      factor: (multiple * units[intercept]) / units[others[k]],
    }));
    Object.assign(this, { intercept, shifts, n: units.length, size: multiples.at(-1) });
  }

  /** x in the variables before the shift, without the rounding of the large products. */
  plain(x) {
    const { intercept, shifts } = this;
    const lost = sum(shifts.map(({ j, factor }) => productError(factor, x[j])));
    return x.with(
      intercept,
      shifts.reduceRight((total, { j, factor }) => total + factor * x[j], x[intercept]) + lost,
    );
  }

  shifted(x) {
    return x.with(this.intercept, x[this.intercept] - sum(this.shifts.map(({ j, factor }) => factor * x[j])));
  }

  /** Unless `mayRound`, data that cannot be shifted exactly is drawn again. */
  entry(entry, mayRound = false) {
    if (entry.terms) return { ...entry, terms: entry.terms.map((term) => this.entry(term)) };
    const own = partOf(entry, range(this.n));
    const at = own.indexOf(this.intercept);
    if (at < 0) return entry;
    if (entry.Q) throw new Redraw();
    const indices = [...new Set([...own, ...this.shifts.map(({ j }) => j)])];
    const shift = (row) =>
      indices.map((column, k) => {
        const total = [row[k] ?? 0];
        const factor = this.shifts.find(({ j }) => j === column)?.factor ?? 0;
        if (mayRound) total[0] += factor * row[at];
        else addExactly(total, factor, [row[at]]);
        return total[0];
      });
    const { A, a, c } = entry;
    return {
      ...entry,
      indices: entry.indices && indices,
      A: A?.map(shift),
      a: a && shift(a),
      c: c && shift(c),
    };
  }
}
