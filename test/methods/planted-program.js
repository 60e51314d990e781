import { gramOf, inner, randomRows, seeded } from '../linalg/factor/support.js';

/** Limits around `value`, and a multiplier that is optimal for them. A degenerate limit is met with none. */
function plantLimits(random, value, degeneracy) {
  const far = () => [Infinity, Infinity, 1e20, 0.1 + 3 * random()][Math.floor(4 * random())];
  const force = random() < degeneracy ? 0 : 0.1 + random();
  const kind = random();
  if (kind < 0.15) return { lower: value, upper: value, y: random() < 0.5 ? force : -force };
  if (kind < 0.45) return { lower: value, upper: value + far(), y: -force };
  if (kind < 0.6) return { lower: value - far(), upper: value, y: force };
  return { lower: value - far(), upper: value + far(), y: 0 };
}

/** Makes a row elastic: either its price exceeds its multiplier, or it is violated and pays in full. */
function plantPrice(random, limits) {
  const { y } = limits;
  if (y === 0 || random() < 0.5) return { ...limits, price: Math.abs(y) + 0.1 + random() };
  const shift = -Math.sign(y) * random();
  return { y, lower: limits.lower + shift, upper: limits.upper + shift, price: Math.abs(y) };
}

/**
 * A program as plain arrays, built from the optimality conditions at a known x. It has fixed and free
 * variables, and repeated, empty, free and elastic rows. `decades` spreads the units of every variable, of
 * every row and of the objective.
 */
export function plantedProgram(
  seed,
  { n, m, rank = 0, density = 0.3, degeneracy = 0, elastic = 0, decades = 0 },
) {
  const random = seeded(seed);
  const x = Array.from({ length: n }, () => (random() < 0.4 ? 0 : 4 * random() - 2));
  const A = randomRows(random, m, n, density);
  for (let i = 4; i < m; i += 7) A[i] = A[i - 1].map((entry, j) => entry - (i % 2) * A[i - 2][j]);
  const Q = gramOf(randomRows(random, n, rank, density));
  const bounds = x.map((value) => plantLimits(random, value, degeneracy));
  const rows = A.map((row) => plantLimits(random, inner(row, x), degeneracy)).map((limits) =>
    random() < elastic ? plantPrice(random, limits) : { ...limits, price: Infinity },
  );
  const c = x.map(
    (_, j) => -inner(Q[j], x) - bounds[j].y - rows.reduce((sum, { y }, i) => sum + y * A[i][j], 0),
  );

  const unit = () => 10 ** (decades * (2 * random() - 1));
  const [columnUnits, rowUnits, objectiveUnit] = [x.map(unit), A.map(unit), unit()];
  const limitsIn = (list, units) => ({
    lower: Float64Array.from(list, ({ lower }, k) => lower * units[k]),
    upper: Float64Array.from(list, ({ upper }, k) => upper * units[k]),
  });
  return {
    x: x.map((value, j) => value * columnUnits[j]),
    Q: Q.map((row, i) => row.map((entry, j) => (objectiveUnit * entry) / (columnUnits[i] * columnUnits[j]))),
    c: c.map((entry, j) => (objectiveUnit * entry) / columnUnits[j]),
    A: A.map((row, i) => row.map((entry, j) => (entry * rowUnits[i]) / columnUnits[j])),
    bounds: limitsIn(bounds, columnUnits),
    limits: limitsIn(rows, rowUnits),
    price: Float64Array.from(rows, ({ price }, i) => (price * objectiveUnit) / rowUnits[i]),
    columnUnits,
    rowUnits,
    objectiveUnit,
  };
}

export function objectiveAt({ Q, c, A, limits, price }, x) {
  const smooth = c.reduce((sum, entry, j) => sum + x[j] * (entry + inner(Q[j], x) / 2), 0);
  const excess = (value, i) => Math.max(0, limits.lower[i] - value, value - limits.upper[i]);
  return A.reduce(
    (sum, row, i) => sum + (price[i] < Infinity ? price[i] * excess(inner(row, x), i) : 0),
    smooth,
  );
}
