// Draws a minimiser x*, and terms and sets around it, all at unit scale.
import { list, partOf, range, spread, zeros } from './arrays.js';
import { BOUNDED_SETS, FITTED_SETS } from './fitted-sets.js';
import { addExactly, Redraw } from './piece.js';
import { SHAPED_SETS } from './shaped-sets.js';
import { Site } from './site.js';
import { EXACT_TERMS, HAVE_NO_ROWS, NEED_A_MATRIX, ON_A_GRID, TERMS } from './terms.js';

const TERM_TYPES = [...Object.keys(TERMS), 'least-squares', 'least-squares', 'quadratic', 'linear', 'l1'];
const SET_TYPES = [...Object.keys(FITTED_SETS), ...Object.keys(SHAPED_SETS), 'box', 'box', 'nonnegative'];
const MATRIX_SETS = ['psd', 'nuclear-ball'];

function drawStyle(random, family, termTypes, n) {
  const isNearest = family === 'nearest';
  const isDeficient = random.chance(isNearest ? 0.4 : 0.25);
  return {
    random,
    /** Residuals and multipliers are 0 wherever they can be. */
    isCalm: family !== 'infeasible' && random.chance(0.12),
    isDeficient,
    nearness: isDeficient && !isNearest && random.chance(0.3) ? 2 ** -random.integer(4, 10) : 0,
    degenerateShare: random.pick(isNearest ? [0, 0.5, 0.8] : [0, 0, 0.3]),
    tightShare: random.pick([0.2, 0.5, 0.7]),
    density: n > 40 ? random.pick([4 / n, 0.2, 1]) : random.pick([0.3, 1, 1]),
    isPositive: random.chance(0.15),
    rowShares: isNearest ? [0.15, 0.3, 0.5, 1] : [0.5, 1, 1.5, 2, 3],
    isOnlyTerm: termTypes.length === 1,
    mayCurvesOnlyTouch: !isNearest || termTypes.every((type) => EXACT_TERMS.includes(type)),
  };
}

function drawShape(random, type) {
  const height = random.integer(type === 'softmax' ? 1 : 2, 4);
  return [height, type === 'psd' ? height : random.integer(2, 4)];
}

export class Draft {
  terms = [];
  sets = [];
  /** For the unbounded family: a direction that no set blocks and no loss grows along. ray[pivot] = 1. */
  ray = null;

  constructor(random, family) {
    this.random = random;
    const setCount =
      family === 'simple' ? random.pick([0, 1, 1, 1]) : random.integer(family === 'mixed' ? 2 : 0, 4);
    const planned = (type) => ({
      type,
      shape: [...MATRIX_SETS, ...ON_A_GRID].includes(type) && drawShape(random, type),
    });
    const terms = list(random.pick([1, 1, 1, 2, 2, 3]), () => planned(random.pick(TERM_TYPES)));
    const sets = list(setCount, () => planned(random.pick(SET_TYPES)));
    this.n = this.drawDimension([...sets, ...terms], family);
    const termTypes = terms.map(({ type }) => type);
    this.style = drawStyle(random, family, termTypes, this.n);
    const reach = random.pick([1, 2]);
    this.x = list(this.n, () =>
      random.chance(0.15) ? 0 : Math.max(-reach, Math.min(reach, random.quarter(-2, 2))),
    );

    this.unshaped = range(this.n);
    if (family === 'unbounded') this.pivot = this.unshaped.splice(random.integer(0, this.n - 1), 1)[0];
    for (const set of sets) if (set.type in SHAPED_SETS) this.addShapedSet(set);
    if (family === 'unbounded') this.drawRay();
    for (const set of sets) if (set.type in FITTED_SETS) this.addFittedSet(set);
    for (const term of terms) this.addTerm(term);
  }

  /** The sum of these pieces' forces, on all variables. */
  forceOf(pieces) {
    const total = zeros(this.n);
    for (const { entry, force } of pieces) addExactly(total, 1, spread(entry, force, this.n));
    return total;
  }

  /** Every piece's rows of one kind, such as `fixed`, on all variables. */
  rowsOf(kind) {
    return [...this.terms, ...this.sets].flatMap((piece) =>
      piece[kind].map((row) => spread(piece.entry, row, this.n)),
    );
  }

  drawDimension(planned, family) {
    const { random } = this;
    const needed = Math.max(0, ...planned.map(({ shape }) => (shape ? shape[0] * shape[1] : 0)));
    if (needed > 0 && family !== 'unbounded' && random.chance(0.6)) return needed;
    const [least, most] = random.pick([...list(7, () => [1, 8]), ...list(7, () => [6, 30]), [40, 150]]);
    return needed + random.integer(family === 'unbounded' ? least + 1 : least, most);
  }

  /** Some of the pool: often all of it, else a subset in any order. */
  choose(pool, wholeChance, shape) {
    const { random } = this;
    if (pool.length < (shape ? shape[0] * shape[1] : 1)) throw new Redraw();
    const whole = random.chance(wholeChance) ? pool.length : random.integer(1, pool.length);
    const count = shape ? shape[0] * shape[1] : whole;
    return count === pool.length && random.chance(0.9) ? [...pool] : random.shuffled(pool).slice(0, count);
  }

  /** Runs a builder on some variables. */
  build(builder, chosen, fields) {
    const moves = this.ray && chosen.some((j) => this.ray[j] !== 0);
    const indices = moves && !chosen.includes(this.pivot) ? [...chosen, this.pivot] : chosen;
    const site = new Site(this.style, {
      x: partOf({ indices }, this.x),
      ray: moves ? partOf({ indices }, this.ray) : null,
      pivot: indices.indexOf(this.pivot),
      ...fields,
    });
    const piece = builder(site);
    indices.forEach((j, k) => (this.x[j] = site.x[k]));
    const isWhole = indices.length === this.n && indices.every((j, k) => j === k);
    return piece.with({ indices: isWhole ? undefined : indices });
  }

  addShapedSet({ type, shape }) {
    if (this.unshaped.length < (shape ? shape[0] * shape[1] : 1)) return;
    const indices = this.choose(this.unshaped, 0.6, shape);
    if (type === 'second-order-cone' && indices.length < 2) return;
    this.unshaped = this.unshaped.filter((j) => !indices.includes(j));
    this.sets.push(this.build(SHAPED_SETS[type], indices, { shape }));
  }

  /** In a cone, x* is itself a direction to go on in. */
  drawRay() {
    const { random } = this;
    this.ray = zeros(this.n);
    for (const j of this.unshaped) this.ray[j] = random.chance(0.4) ? random.integer(-2, 2) : 0;
    for (const { entry } of this.sets) {
      if (BOUNDED_SETS.includes(entry.type) || random.chance(0.2)) continue;
      for (const j of entry.indices) this.ray[j] = this.x[j];
    }
    this.ray[this.pivot] = 1;
  }

  /** The variables that a piece may use: those off the ray, unless it has rows to turn away from it. */
  pool(mayMove) {
    return range(this.n).filter((j) => mayMove || !this.ray?.[j]);
  }

  addFittedSet({ type }) {
    const indices = this.choose(this.pool(!BOUNDED_SETS.includes(type)), 0.65);
    this.sets.push(this.build(FITTED_SETS[type], indices));
  }

  addTerm({ type, shape }) {
    const { random } = this;
    const hasRows = !shape && !HAVE_NO_ROWS.includes(type);
    const isIdentity =
      hasRows && !NEED_A_MATRIX.includes(type) && random.chance(this.terms.length ? 0.5 : 0.15);
    const needsPositive = type === 'entropy' || (type === 'kl-divergence' && isIdentity);
    const pool = this.pool(type === 'linear' || (hasRows && !isIdentity));
    const indices = this.choose(needsPositive ? pool.filter((j) => this.x[j] > 0) : pool, 0.75, shape);
    const weight = random.pick([0.25, 0.5, 1, 1, 1, 2]);
    const hasNoTargets = !this.style.isCalm && random.chance(isIdentity ? 0.5 : 0.1);
    this.terms.push(
      this.build(TERMS[type], indices, { shape, isIdentity, weight, hasNoTargets }).with({ weight }),
    );
  }
}
