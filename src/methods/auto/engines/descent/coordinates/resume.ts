// A primal-dual active-set method (Hintermüller, Ito and Kunisch, 2002) for a dense quadratic with bounds and a
// row or two, from the solution of a like problem: solve with the same limits held, then swap those that were wrong.
import { cholesky, choleskySolve } from '../../../../../linalg/dense.js';
import { isWithin } from '../../../../../linalg/separable.js';
import type { Vec } from '../../../../../linalg/types.js';
import { axpy, clamp, dot, scatterAdd } from '../../../../../linalg/vector.js';
import { copyOf, vector, withWorkspace } from '../../../../../linalg/workspace.js';
import { Slopes } from '../../../../model/cell.js';
import { quadraticDiagonal } from '../../../../model/curvature.js';
import type { Duals, Model } from '../../../../model/model.js';
import { Point, Smooth } from '../../../../model/smooth.js';
import type { Task } from '../../types.js';
import type { Reached } from '../goal.js';
import { indicesWhere, pick } from '../selection.js';
import { HessianBlock, MOST_VARIABLES } from './block.js';

const MAX_GUESSES = 10;

/** One row, with its multiplier. */
interface Row {
  a: Vec;
  lower: number;
  upper: number;
  y: Vec;
}

/** For a model that suits a working set. */
export const suitsResuming = (model: Model): boolean =>
  !model.kinks && model.rows.every(({ price }) => !price) && HessianBlock.suits(model);

/** If no guess is right, the answer is the start. */
export function resumeOnFace({ model, start, observer }: Task, given: Duals): Reached {
  const smooth = new Smooth(model, observer.counts);
  const point = new Point(model);
  const cell = new Slopes(model);
  const block = new HessianBlock(model, quadraticDiagonal(model));
  const duals = { multipliers: given.multipliers.map(copyOf), contacts: [] };
  const rows = rowsOf(model, duals);
  const { x, gradient } = point;
  const { lower, upper } = model;
  const pulled = vector(x.length);
  const residual = (weights: Vec | null) => cell.residual(x, weights);
  const isInside = (j: number) => x[j] > lower[j] && x[j] < upper[j];
  x.set(start);
  for (let guess = 0, heldCount = -1; guess <= MAX_GUESSES; guess++) {
    smooth.evaluate(point);
    pulled.set(gradient);
    for (const { a, y } of rows) axpy(y[0], a, pulled);
    cell.update(x, pulled);
    if (guess > 0) observer.onIterate({ x, objective: point.value, phase: 'newton', residual });

    const free = indicesWhere(x.length, (j) => isInside(j) || cell.slope[j] !== 0);
    const held = rows.filter((row) => limitOf(row, x) !== null);
    if (held.length === heldCount && free.every(isInside)) return { hasConverged: true, x, duals };
    const newcomers = free.filter((j) => !block.isMember[j]);
    if (block.variables.length + newcomers.length > MOST_VARIABLES) break;
    block.include(newcomers);
    const kept = withWorkspace(() => stepOnFace(block, free, held, point));
    if (!kept) break;
    heldCount = isWithin(x, lower, upper) ? kept.length : -1;
    clamp(x, lower, upper, x);
  }
  return { hasConverged: false, x: start, duals: given };
}

function rowsOf({ rows, dimension }: Model, { multipliers }: Duals): Row[] {
  return rows.flatMap(({ A, lower, upper }, k) =>
    Array.from(lower, (_, i) => {
      const [a, unit] = [vector(dimension), vector(A.rows)];
      unit[i] = 1;
      A.addTransposeTimes(unit, a);
      return { a, lower: lower[i], upper: upper[i], y: multipliers[k].subarray(i, i + 1) };
    }),
  );
}

/** The limit that a row is taken to lie on: the one that its multiplier names, or that x is past. */
function limitOf({ a, lower, upper, y }: Row, x: Vec): number | null {
  const z = dot(a, x);
  const limit =
    lower === upper || (y[0] ? y[0] > 0 : z > upper) ? upper : y[0] < 0 || z < lower ? lower : Infinity;
  return Number.isFinite(limit) ? limit : null;
}

/**
 * Minimises over the free variables with the held rows as equations, and sets their multipliers. A row that would
 * pull the wrong way lets go. Returns the others, or null if the equations are singular.
 */
function stepOnFace(
  block: HessianBlock,
  free: Int32Array,
  held: Row[],
  { x, gradient }: Point,
): Row[] | null {
  const factor = block.among(free);
  if (cholesky(factor, free.length) > 0) return null;
  const solved = (v: Vec) => {
    const own = pick(v, free);
    choleskySolve(factor, free.length, own);
    return own;
  };
  // The step is −H⁻¹(g + Aᵀy), where A·H⁻¹Aᵀ·y = A·(x − H⁻¹g) − limits.
  const ascent = solved(gradient);
  let sides = held.map((row) => ({
    row,
    limit: limitOf(row, x)!,
    normal: pick(row.a, free),
    response: solved(row.a),
  }));
  for (let count = Infinity; sides.length < count;) {
    count = sides.length;
    const schur = copyOf(sides.flatMap(({ normal }) => sides.map(({ response }) => dot(normal, response))));
    const y = copyOf(sides.map(({ row, limit, normal }) => dot(row.a, x) - limit - dot(normal, ascent)));
    if (cholesky(schur, count) > 0) return null;
    choleskySolve(schur, count, y);
    sides = sides.filter(({ row, limit }, k) => {
      const holds = row.lower === row.upper || y[k] > 0 === (limit === row.upper);
      row.y[0] = holds ? y[k] : 0;
      return holds;
    });
  }
  for (const { row, response } of sides) axpy(row.y[0], response, ascent);
  scatterAdd(-1, ascent, free, x);
  return sides.map(({ row }) => row);
}
