// Restates a unit-scale problem in other units: x = units·x̂ and f = objectiveUnit·f̂, with rows rescaled too.
import { coneGroups, entryOf, identity, partOf, range, scaled, sum } from './arrays.js';
import { boosted, CONES } from './boosts.js';
import { termValues } from './model.js';

/** Powers of 2 up to 2^±30 span 1e-9 to 1e9. */
const EXPONENT = 30;
const FREE_SETS = ['box', 'nonnegative', 'halfspace', 'hyperplane', 'affine', 'polyhedron', 'ellipsoid'];
/** The power of r's unit that a term's value has. A logarithm only gains a constant. */
const DEGREES = {
  norm: 1,
  quantile: 1,
  'sum-largest': 1,
  'nuclear-norm': 1,
  'negative-log': 0,
  'negative-log-det': 0,
  'least-squares': 2,
  huber: 2,
  l1: 1,
  'kl-divergence': 1,
  entropy: 1,
  'total-variation': 1,
};

/** Its variables must all have the same unit. */
function isRigid({ type, A }) {
  return type === 'softmax' || !(A || ['linear', 'quadratic', ...FREE_SETS].includes(type));
}

/** Multiplies a number or a vector, entry by entry, leaving what is null or absent. */
function stretch(field, factors) {
  if (field === undefined) return undefined;
  if (!Array.isArray(field) && factors.every((factor) => factor === factors[0])) return field * factors[0];
  return factors.map((factor, i) => (entryOf(field, i, null) === null ? null : entryOf(field, i) * factor));
}

export class Scales {
  /** Unless `isDecimal`, every scale is an even power of 2, so that the data keep their exact relations. */
  constructor(random, { n, entries, isDecimal, columnExponent, isBasic }) {
    Object.assign(this, { random, isDecimal });
    const isRaw = random.chance(0.7);
    const maybe = (chance, exponent) => (isRaw && random.chance(chance) ? exponent : 0);
    this.solution = this.draw(maybe(0.5, isBasic ? EXPONENT : EXPONENT + 4));
    this.objective = this.draw(maybe(0.5, EXPONENT));
    /** A common factor of all weights need not be a power of 2. */
    this.objectiveFactor = isRaw && random.chance(0.3) ? random.uniform(0.5, 2) : 1;
    // It has few digits where weights that are no powers of 2 have to stay exact.
    if (!isBasic) this.objectiveFactor = Math.round(1024 * this.objectiveFactor) / 1024;
    // A stretch magnifies rounding by its square.
    this.boost = !isBasic && isRaw && random.chance(0.3) ? 16 ** random.integer(1, isDecimal ? 1 : 3) : 1;
    this.rowExponent = maybe(0.5, random.pick([10, EXPONENT]));
    this.columnExponent = maybe(0.4, random.pick([6, columnExponent]));
    const rigid = new Set(
      entries
        .flatMap((entry) => entry.terms ?? entry)
        .filter(isRigid)
        .flatMap((entry) => partOf(entry, range(n))),
    );
    this.units = range(n).map((j) => this.solution * (rigid.has(j) ? 1 : this.draw(this.columnExponent)));
  }

  draw(exponent) {
    const { random } = this;
    return this.isDecimal
      ? 2 ** random.uniform(-exponent, exponent)
      : 4 ** random.integer(-exponent / 2, exponent / 2);
  }

  get objectiveUnit() {
    return this.objective * this.objectiveFactor;
  }

  term(entry) {
    const { type, weight, Q, c } = entry;
    const units = partOf(entry, this.units);
    const perUnit = (row, factor) => row.map((value, j) => (value * factor) / units[j]);
    if (type === 'linear' || type === 'quadratic') {
      return {
        ...entry,
        Q: Q?.map((row, i) => row.map((value, j) => (value * this.objective) / (units[i] * units[j]))),
        c: c && perUnit(c, this.objective),
        weight: weight * this.objectiveFactor,
      };
    }
    const degree = DEGREES[type] ?? entry.p;
    const isFixed = degree === undefined;
    const A = entry.A ?? (isFixed && units[0] !== 1 ? identity(units.length) : undefined);
    const size = isFixed ? 1 : A ? this.residualUnit(degree) : units[0];
    return {
      ...entry,
      A: A?.map((row) => perUnit(row, size)),
      b: entry.b && scaled(size, entry.b),
      threshold: stretch(entry.threshold, [size]),
      smoothing: stretch(entry.smoothing, [size]),
      prior: stretch(entry.prior ?? (type === 'entropy' && size !== 1 ? 1 : undefined), units),
      weight: (weight * this.objectiveUnit) / exactPower(size, degree ?? 1),
    };
  }

  /** Either the data carry the objective's scale, or they have one of their own that the weight undoes. */
  residualUnit(degree) {
    if (degree === 0 || this.random.chance(0.5)) return this.draw(this.rowExponent);
    return 4 ** Math.round(Math.log2(this.objective) / degree / 2);
  }

  /** The limit is rounded up. `unit` is for the checker: the size of the sum. */
  cap({ type, terms, slack }, x) {
    const factor = this.draw(this.rowExponent);
    const objective = terms
      .map((term) => this.term(term))
      .map((term) => ({ ...term, weight: factor * term.weight }));
    const values = termValues({ objective }, x);
    const unit = factor * this.objectiveUnit;
    const limit = sum(values) + slack * unit + 4 * Number.EPSILON * sum(values.map(Math.abs));
    return { type, terms: objective, limit, unit };
  }

  /** Each group has its own unit, and may be stretched within its cone. */
  cone(entry, units) {
    const { type, A, b, alpha } = entry;
    const groups = coneGroups(
      entry,
      A.map((row, i) => [...row.map((value, j) => value / units[j]), b[i]]),
    );
    const rows = groups.flatMap((group, g) => {
      const size = this.draw(this.rowExponent);
      const factor = this.boost ** this.random.sign();
      return boosted(type, group, factor, entryOf(alpha, g), this.isDecimal).map((row) => scaled(size, row));
    });
    return { ...entry, A: rows.map((row) => row.slice(0, -1)), b: rows.map((row) => row.at(-1)) };
  }

  /** `x` is x* in the new units. */
  set(entry, x) {
    const { type, a, A, b, lower, upper } = entry;
    const units = partOf(entry, this.units);
    if (entry.terms) return this.cap(entry, x);
    if (A && CONES.includes(type)) return this.cone(entry, units);
    if (!a && !A) {
      const lengths = { radius: stretch(entry.radius, units), total: stretch(entry.total, units) };
      const points = {
        b: stretch(b, units),
        center: stretch(entry.center, units),
        lower: stretch(lower, units),
        upper: stretch(upper, units),
      };
      return { ...entry, ...lengths, ...points };
    }
    const common = this.draw(this.rowExponent);
    const sizes = (A ?? [a]).map(() => (type === 'ellipsoid' ? common : this.draw(this.rowExponent)));
    const rows = (A ?? [a]).map((row, i) => row.map((value, j) => (value * sizes[i]) / units[j]));
    const limits = { b: stretch(b, sizes), lower: stretch(lower, sizes), upper: stretch(upper, sizes) };
    return {
      ...entry,
      ...(A ? { A: rows } : { a: rows[0] }),
      ...limits,
      radius: stretch(entry.radius, sizes),
    };
  }

  describe() {
    const power = (value) => `1e${Math.round(Math.log10(value))}`;
    return [
      this.solution !== 1 && `x ${power(this.solution)}`,
      this.objective !== 1 && `f ${power(this.objective)}`,
      this.rowExponent > 0 && `rows ±${power(2 ** this.rowExponent)}`,
      this.columnExponent > 0 && `columns ±${power(2 ** this.columnExponent)}`,
      this.boost > 1 && `cones ±${power(this.boost)}`,
      this.isDecimal && 'rounded',
    ];
  }
}

/** size^degree for a degree that is a multiple of ½, exact when size is a power of 4. */
function exactPower(size, degree) {
  return range(2 * degree).reduce((total) => total * Math.sqrt(size), 1);
}
