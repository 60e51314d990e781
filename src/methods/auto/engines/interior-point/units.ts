import type { Vec } from '../../../../linalg/types.js';
import { divide } from '../../../../linalg/vector.js';
import { filled, indexVector, vector, withWorkspace } from '../../../../linalg/workspace.js';
import type { ConeScales } from './cones/family.js';
import { ConeUnits } from './cones/units.js';
import { HUGE } from './far-limits.js';
import { LogFit } from './log-fit.js';
import type { Program } from './program.js';

/**
 * Natural sizes, read from the data. Newton steps do not depend on units, so nothing is rescaled: these only
 * set the starting point, the regularisation and the floors of relative errors.
 */
export interface Units {
  /** Of each variable and priced row. */
  primal: Vec;
  /** Of their multipliers: objective/primal. */
  dual: Vec;
  objective: number;
  cones: ConeScales;
}

/** A row or column is sampled until it has this many entries. */
const SAMPLE = 10;
/** How much each kind of datum counts beside a matrix entry. A limit that 0 satisfies may be far off. */
const TRUST = { cost: 0.2, limit: 0.2, looseLimit: 0.02, given: 10 };
const EQUILIBRATION_PASSES = 3;
const MAX_STRETCH = 10;

export interface UnitChoices {
  /**
   * Curtis and Reid's geometric scaling follows any change of units, but is misled by many tiny entries.
   * Ruiz's equilibration ignores those, and starts from the units as given.
   */
  scaling: 'geometric' | 'equilibrated';
  /** Limits count as noise beside far larger ones that keep 0 out or, with this, beside any far larger ones. */
  trustsLargest: boolean;
}

/** Fits a logarithm to each entry and to the objective, from the matrices, the limits and the costs. */
export function unitsOf(program: Program, { scaling, trustsLargest }: UnitChoices): Units {
  const { limitedCount } = program;
  const primal = vector(limitedCount);
  const dual = vector(limitedCount);
  const cones = { primal: vector(program.cones?.size ?? 0), dual: vector(program.cones?.size ?? 0) };
  const objective = withWorkspace(() => {
    const coneUnits = program.cones && new ConeUnits(program.cones);
    const firstAnchor = limitedCount + 2;
    const unknowns = firstAnchor + (coneUnits?.anchorCount ?? 0);
    const entries = program.qp.rows.reduce((total, { A }) => total + A.nonzeros, 0);
    const fit = new LogFit(
      unknowns,
      Math.min(entries, SAMPLE * limitedCount) + 4 * limitedCount + (coneUnits ? 2 * SAMPLE * unknowns : 0),
    );
    if (scaling === 'geometric') observeRows(program, fit);
    else
      equilibrate(program).forEach((unit, k) => fit.observe(1 / unit, k, limitedCount + 1, 1, TRUST.given));
    coneUnits?.observeRows(fit, firstAnchor, SAMPLE);
    coneUnits?.observeApex(fit, firstAnchor, SAMPLE, TRUST.limit);
    fit.observeGroup(-1, () => {
      observeLimits(program, fit, true);
      if (trustsLargest) observeLimits(program, fit, false);
    });
    if (!trustsLargest) observeLimits(program, fit, false);
    observeObjective(program, fit);
    const logs = fit.solve();
    for (let k = 0; k < limitedCount; k++) primal[k] = Math.exp(logs[k]);
    sizeRowsByTheirTerms(program, primal);
    coneUnits?.sizeByTerms(
      primal.subarray(0, program.dimension),
      logs.subarray(firstAnchor).map(Math.exp),
      cones.primal,
    );
    return Math.exp(logs[limitedCount]);
  });
  for (let k = 0; k < limitedCount; k++) dual[k] = objective / primal[k];
  divide(cones.dual.fill(objective), cones.primal, cones.dual);
  return { primal, dual, objective, cones };
}

/** Units, up to a common factor, in which rows and columns have 2-norms nearer to each other. */
function equilibrate(program: Program): Vec {
  const { qp, dimension, limitedCount } = program;
  const units = filled(limitedCount, 1);
  const squares = vector(dimension);
  for (let pass = 0; pass < EQUILIBRATION_PASSES; pass++) {
    sizeRowsByTheirTerms(program, units);
    squares.fill(0);
    let row = dimension;
    for (const { A } of qp.rows) {
      const weights = units.subarray(row, (row += A.rows)).map((unit) => unit ** -2);
      A.addColumnSquares(weights, squares);
    }
    for (let j = 0; j < dimension; j++) {
      if (squares[j] > 0) units[j] *= Math.min(MAX_STRETCH, (squares[j] * units[j] ** 2) ** -0.25);
    }
  }
  return units;
}

/** The largest finite limit, in natural units. */
export function furthestLimit({ limitedCount, lower, upper }: Program, { primal }: Units): number {
  let furthest = 0;
  for (const limits of [lower, upper]) {
    for (let k = 0; k < limitedCount; k++) {
      if (Number.isFinite(limits[k])) furthest = Math.max(furthest, Math.abs(limits[k]) / primal[k]);
    }
  }
  return furthest;
}

function observeRows({ qp, dimension, limitedCount, lower, upper }: Program, fit: LogFit): void {
  const seen = indexVector(limitedCount);
  let first = dimension;
  let columnsShort = dimension;
  for (const { A } of qp.rows) {
    const data = A.dense && !A.dense.columns ? A.dense.data : A.toSparse();
    const sparse = data.format === 'csr' ? data : null;
    const stride = strideOver(A.rows);
    for (let count = 0, i = A.rows >> 1; count < A.rows; count++, i = (i + stride) % A.rows) {
      const row = first + i;
      if (lower[row] === -Infinity && upper[row] === Infinity) continue;
      const from = sparse ? sparse.indptr[i] : i * dimension;
      const to = sparse ? sparse.indptr[i + 1] : from + dimension;
      for (let p = from; p < to && (seen[row] < SAMPLE || columnsShort > 0); p++) {
        const j = sparse ? sparse.indices[p] : p - from;
        if (data.values[p] === 0 || (seen[row] >= SAMPLE && seen[j] >= SAMPLE)) continue;
        seen[row]++;
        if (++seen[j] === SAMPLE) columnsShort--;
        fit.observe(data.values[p], j, row, 1, 1);
      }
    }
    first += A.rows;
  }
}

/** A step that visits each of n rows once, and spreads the first visits evenly: the rows at an end are seldom typical. */
function strideOver(n: number): number {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  let stride = Math.ceil(0.618 * n);
  while (n > 0 && divisor(n, stride) > 1) stride++;
  return stride;
}

function observeLimits({ limitedCount, lower, upper }: Program, fit: LogFit, keepZeroOut: boolean): void {
  for (let k = 0; k < limitedCount; k++) {
    if ((lower[k] > 0 || upper[k] < 0) !== keepZeroOut) continue;
    const trust = keepZeroOut ? TRUST.limit : TRUST.looseLimit;
    const nearer = Math.min(Math.abs(lower[k]) || Infinity, Math.abs(upper[k]) || Infinity);
    if (nearer < HUGE) fit.observe(1 / nearer, k, k, 0, trust);
  }
}

function observeObjective({ qp, dimension, limitedCount, price }: Program, fit: LogFit): void {
  const curvature = vector(dimension);
  const slope = vector(dimension);
  for (const { Q, weight } of qp.quadratics) Q.addDiagonal(curvature, weight);
  for (const { A, weights, b } of qp.squares) {
    A.addColumnSquares(weights, curvature);
    A.addAbsTransposeTimes(
      b.map((target, i) => target * weights[i]),
      slope,
    );
  }
  for (let j = 0; j < dimension; j++) {
    fit.observe(Math.sqrt(curvature[j]), j, limitedCount, 0.5, TRUST.cost);
    slope[j] += Math.abs(qp.linear[j]);
  }
  for (let k = dimension; k < limitedCount; k++) fit.observe(price[k], k, limitedCount, 1, TRUST.cost);
  fit.observeGroup(1, () => slope.forEach((size, j) => fit.observe(size, j, limitedCount, 1, TRUST.cost)));
}

/** A row's unit becomes the 2-norm of its terms, when each variable has its own unit. */
function sizeRowsByTheirTerms({ qp, dimension }: Program, primal: Vec): void {
  const squaredUnits = vector(dimension);
  for (let j = 0; j < dimension; j++) squaredUnits[j] = primal[j] ** 2;
  let row = dimension;
  for (const { A } of qp.rows) {
    const squares = vector(A.rows);
    A.rowSquares(squaredUnits, squares);
    for (let i = 0; i < A.rows; i++, row++) primal[row] = Math.sqrt(squares[i]) || primal[row];
  }
}
