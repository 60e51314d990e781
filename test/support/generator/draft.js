// Draws a minimiser x*, and terms and sets around it, all at unit scale.
import { list, maxAbs, partOf, range, spread, zeros } from './arrays.js';
import { CONES } from './boosts.js';
import { IN_THREES, plainProduct, PRODUCTS, shiftedCone } from './cones.js';
import { BOUNDED_SETS, FITTED_SETS } from './fitted-sets.js';
import { KINKED_TERMS, MATRIX_TERMS } from './kinked-terms.js';
import { addExactly, Piece, Redraw } from './piece.js';
import { SHAPED_SETS } from './shaped-sets.js';
import { Site } from './site.js';
import { EXACT_TERMS, HAVE_NO_ROWS, NEED_A_MATRIX, ON_A_GRID, TERMS } from './terms.js';

const TERM_TYPES = [...Object.keys(TERMS), 'least-squares', 'least-squares', 'quadratic', 'linear', 'l1'];
const SET_TYPES = [...Object.keys(FITTED_SETS), ...Object.keys(SHAPED_SETS), 'box', 'box', 'nonnegative'];
const MATRIX_SETS = ['psd', 'nuclear-ball'];

const ALL_TERMS = { ...TERMS, ...KINKED_TERMS };
const KINKED_TYPES = [...Object.keys(KINKED_TERMS), 'norm', 'norm', 'total-variation'];
const CONIC_TYPES = [...CONES, 'at-most', 'at-most', 'at-most'];
/** The sets that can take an intercept, which has to be free but for rows. */
const SETS_OF_ROWS = ['halfspace', 'hyperplane', 'affine', 'polyhedron', 'ellipsoid'];

/** A term or a set to build. With a `shape` it acts on that many variables themselves, without a matrix. */
function plan(random, kind, [basic, conic]) {
  const isConic = kind !== 'basic' && random.chance(kind === 'conic' ? 0.6 : 0.35);
  const type = random.pick(isConic ? conic : basic);
  const mayTakeMatrix = isConic && [...CONES, ...MATRIX_TERMS].includes(type);
  const hasShape = mayTakeMatrix ? random.chance(0.35) : [...MATRIX_SETS, ...ON_A_GRID].includes(type);
  return { type, isConic, shape: hasShape ? drawShape(random, type) : undefined };
}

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
  if (IN_THREES.includes(type)) return [height - 1, 3];
  return [height, ['psd', 'negative-log-det'].includes(type) ? height : random.integer(2, 4)];
}

export class Draft {
  terms = [];
  sets = [];
  /** For the unbounded family: a direction that no set blocks and no loss grows along. ray[pivot] = 1. */
  ray = null;

  /** For the kind `dates`: a variable that only matrices and linear terms act on. */
  intercept = null;

  constructor(random, family, kind) {
    this.random = random;
    this.kind = kind;
    const setCount =
      family === 'simple' ? random.pick([0, 1, 1, 1]) : random.integer(family === 'mixed' ? 2 : 0, 4);
    const terms = list(random.pick([1, 1, 1, 2, 2, 3]), () => plan(random, kind, [TERM_TYPES, KINKED_TYPES]));
    const sets = list(setCount, () => plan(random, kind, [SET_TYPES, CONIC_TYPES]));
    this.n = this.drawDimension([...sets, ...terms], family);
    const termTypes = [...terms, ...sets.filter(({ type }) => type === 'at-most')].map(({ type }) => type);
    this.style = drawStyle(random, family, termTypes, this.n);
    const reach = random.pick([1, 2]);
    this.x = list(this.n, () =>
      random.chance(0.15) ? 0 : Math.max(-reach, Math.min(reach, random.quarter(-2, 2))),
    );

    this.unshaped = range(this.n);
    if (family === 'unbounded') this.pivot = this.unshaped.splice(random.integer(0, this.n - 1), 1)[0];
    if (kind === 'dates')
      this.intercept = this.unshaped.splice(random.integer(0, this.unshaped.length - 1), 1)[0];
    const isShaped = (set) =>
      set.isConic ? set.shape && PRODUCTS.includes(set.type) && random.chance(0.6) : set.type in SHAPED_SETS;
    const shaped = sets.filter(isShaped);
    for (const set of shaped) this.addShapedSet(set);
    if (family === 'unbounded') this.drawRay();
    for (const set of sets) if (!shaped.includes(set)) this.addFittedSet(set);
    for (const term of terms) this.terms.push(...this.buildTerm(term));
  }

  /** The sum of these pieces' forces, on all variables. */
  forceOf(pieces) {
    const total = zeros(this.n);
    for (const { entry, force } of pieces) addExactly(total, 1, spread(entry, force, this.n));
    return total;
  }

  /** Every piece's rows of one kind, such as `fixed`, on all variables. */
  rowsOf(kind, pieces = [...this.terms, ...this.sets]) {
    return pieces.flatMap((piece) => piece[kind].map((row) => spread(piece.entry, row, this.n)));
  }

  drawDimension(planned, family) {
    const { random } = this;
    const needed = Math.max(0, ...planned.map(({ shape }) => (shape ? shape[0] * shape[1] : 0)));
    if (this.kind === 'dates') return needed + random.integer(3, 10);
    if (needed > 0 && family !== 'unbounded' && random.chance(0.6)) return needed;
    const [least, most] = random.pick([
      ...list(7, () => [1, 8]),
      ...list(7, () => [6, 30]),
      [40, this.kind === 'basic' ? 150 : 60],
    ]);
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

  addShapedSet({ type, shape, isConic }) {
    if (this.unshaped.length < (shape ? shape[0] * shape[1] : 1)) return;
    const indices = this.choose(this.unshaped, 0.6, shape);
    if (type === 'second-order-cone' && indices.length < 2) return;
    this.unshaped = this.unshaped.filter((j) => !indices.includes(j));
    this.sets.push(this.build(isConic ? plainProduct(type) : SHAPED_SETS[type], indices, { shape }));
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
  pool(mayMove, hasMatrix = mayMove) {
    return range(this.n).filter((j) => (mayMove || !this.ray?.[j]) && (hasMatrix || j !== this.intercept));
  }

  addFittedSet({ type, shape, isConic }) {
    if (type === 'at-most') return this.addCap();
    const pool = isConic
      ? this.pool(!shape)
      : this.pool(!BOUNDED_SETS.includes(type), SETS_OF_ROWS.includes(type));
    const builder = isConic ? (site) => shiftedCone(type, site) : FITTED_SETS[type];
    this.sets.push(
      this.build(builder, this.choose(pool, 0.65, shape), { shape, isIdentity: Boolean(shape) }),
    );
  }

  /** The limit is `slack` above the terms' value at x*, which is worked out once they have their units. */
  addCap() {
    const { random, n } = this;
    const types = [this.ray ? TERM_TYPES.filter((type) => type !== 'linear') : TERM_TYPES, KINKED_TYPES];
    const terms = list(random.pick([1, 1, 2]), () => this.buildTerm(plan(random, 'dates', types))).flat();
    const piece = new Piece('at-most', n).with({ terms: terms.map(({ entry }) => entry), slack: 0 });
    this.sets.push(piece);
    const gradient = this.forceOf(terms);
    if (maxAbs(gradient) < 1 / 64 || random.chance(0.2))
      return void piece.with({ slack: random.quarter(0.25, 2) });
    const multiplier = random.pick([0.25, 0.5, 1, 2]);
    piece.touch(multiplier, gradient);
    for (const kind of ['fixed', 'weaklyFixed', 'limits']) piece[kind].push(...this.rowsOf(kind, terms));
  }

  /** One piece; or two, since the exact total variation has rounded slopes and needs a ridge beside it. */
  buildTerm({ type, shape, isConic }) {
    const { random } = this;
    const hasRows = !shape && !HAVE_NO_ROWS.includes(type);
    const isIdentity = MATRIX_TERMS.includes(type)
      ? Boolean(shape)
      : hasRows && !NEED_A_MATRIX.includes(type) && random.chance(this.terms.length ? 0.5 : 0.15);
    const needsPositive = type === 'entropy' || (type === 'kl-divergence' && isIdentity);
    const mayMove = type === 'linear' || (hasRows && !isIdentity);
    const pool = this.pool(mayMove, mayMove && type !== 'quadratic');
    const indices = this.choose(needsPositive ? pool.filter((j) => this.x[j] > 0) : pool, 0.75, shape);
    const weight = random.pick([0.25, 0.5, 1, 1, 1, 2]);
    const hasNoTargets = !this.style.isCalm && random.chance(isIdentity ? 0.5 : 0.1);
    const isUnsmoothed = isConic && type === 'total-variation';
    const built = (builder, fields) => {
      const piece = this.build(builder, indices, { weight, hasNoTargets, ...fields });
      return piece.with({ weight: piece.entry.weight ?? weight });
    };
    const piece = built(ALL_TERMS[type], { shape, isIdentity, isUnsmoothed });
    return isUnsmoothed ? [piece, built(TERMS['least-squares'], { isIdentity: true })] : [piece];
  }
}
