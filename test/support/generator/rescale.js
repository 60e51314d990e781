// Restates a unit-scale problem in other units: x = units·x̂ and f = objectiveUnit·f̂, with rows rescaled too.
import { entryOf, identity, partOf, range, scaled } from './arrays.js';

/** Powers of 2 up to 2^±30 span 1e-9 to 1e9. */
const EXPONENT = 30;
const FREE_SETS = ['box', 'nonnegative', 'halfspace', 'hyperplane', 'affine', 'polyhedron', 'ellipsoid'];
const DEGREES = { 'least-squares': 2, huber: 2, l1: 1, 'kl-divergence': 1, entropy: 1, 'total-variation': 1 };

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
  constructor(random, { n, entries, isDecimal, columnExponent }) {
    Object.assign(this, { random, isDecimal });
    const isRaw = random.chance(0.7);
    const maybe = (chance, exponent) => (isRaw && random.chance(chance) ? exponent : 0);
    this.solution = this.draw(maybe(0.5, EXPONENT));
    this.objective = this.draw(maybe(0.5, EXPONENT));
    /** A common factor of all weights need not be a power of 2. */
    this.objectiveFactor = isRaw && random.chance(0.3) ? random.uniform(0.5, 2) : 1;
    this.rowExponent = maybe(0.5, random.pick([10, EXPONENT]));
    this.columnExponent = maybe(0.4, random.pick([6, columnExponent]));
    const rigid = new Set(entries.filter(isRigid).flatMap((entry) => partOf(entry, range(n))));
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
    const degree = entry.p ?? DEGREES[type];
    const A = entry.A ?? (!degree && units[0] !== 1 ? identity(units.length) : undefined);
    const size = !degree ? 1 : A ? this.residualUnit(degree) : units[0];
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
    if (this.random.chance(0.5)) return this.draw(this.rowExponent);
    return 4 ** Math.round(Math.log2(this.objective) / degree / 2);
  }

  set(entry) {
    const { type, a, A, b, lower, upper } = entry;
    const units = partOf(entry, this.units);
    if (!a && !A) {
      const lengths = { radius: stretch(entry.radius, units), total: stretch(entry.total, units) };
      const points = {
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
      this.isDecimal && 'rounded',
    ];
  }
}

/** size^degree for a degree that is a multiple of ½, exact when size is a power of 4. */
function exactPower(size, degree) {
  return range(2 * degree).reduce((total) => total * Math.sqrt(size), 1);
}
