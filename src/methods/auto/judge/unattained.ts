// An infimum is not attained when some rows of a loss can run off to where it levels out, and no others object.
import { saddleSolver } from '../../../linalg/factor/saddle.js';
import type { Vec } from '../../../linalg/types.js';
import { combine, maxAbs } from '../../../linalg/vector.js';
import { vector, withWorkspace } from '../../../linalg/workspace.js';
import type { LossPart } from '../../../problem/types.js';
import { assess, type Assessment } from '../../model/assess.js';
import { violationOf } from '../../model/violation.js';
import { CANCELLED, feasibilityAt, FIRST_PHASE_SHARE } from '../../tolerances.js';
import { separableConvexity } from './convexity.js';

/** A row whose slope has faded to the first share of that at 0 may be running off; one at the second prompts a look. */
const FADED = { row: 1e-4, sign: 1e-7 };
/** The direction is followed for this many times the way that x has come. */
const FARTHER = 30;
/** The work, in dense matrix entries, that the factorisation may take. */
const MOST_WORK = 2e9;

/** The variables along which f keeps falling without end, most telling first. Empty where x is a true minimiser. */
export function runawayVariables(at: Assessment, tolerance: number): number[] {
  if (at.model.losses.every(({ loss }) => loss.isQuadratic)) return [];
  return withWorkspace(() => {
    const { model, point, smooth } = at;
    const { lower, upper, kinks } = model;
    const convexity = separableConvexity(model);
    const free = Uint8Array.from(point.x, (x, j) => {
      const isOpen = x > 0 ? upper[j] === Infinity : lower[j] === -Infinity;
      return +(isOpen && !kinks?.above[j] && !convexity?.[j]);
    });
    if (!free.includes(1)) return [];
    const fades = model.losses.map((part, k) => fadesOf(part, point.z[k], point.slope[k]));
    const isSign = (fade: number) => fade > 0 && fade < FADED.sign;
    if (!fades.some((part) => part.some(isSign))) return [];

    const { direction, squares } = unopposedPart(at, fades, free);
    const x = vector(direction.length);
    combine(1, point.x, FARTHER, direction, x);
    const far = assess(
      model,
      x.map((value, j) => Math.min(upper[j], Math.max(lower[j], value))),
      null,
      smooth.counts,
    );
    const hasRunOff = fades.some((part, k) =>
      part.some((fade, i) => isSign(fade) && far.point.z[k][i] / point.z[k][i] > FARTHER / 3),
    );
    const isNoHigher = far.objective - at.objective <= FIRST_PHASE_SHARE * tolerance * Math.abs(at.objective);
    if (!hasRunOff || !isNoHigher || violationOf(far).relative > feasibilityAt(tolerance)) return [];
    const moves = direction.map((entry, j) => Math.abs(entry) * Math.sqrt(squares[j]));
    const least = 1e-3 * maxAbs(moves);
    return [...moves.keys()].filter((j) => moves[j] > least).sort((i, j) => moves[j] - moves[i]);
  });
}

/** Each row's slope as a share of its slope at 0, or 1 unless it is smaller still just beyond z; 0 if the loss is flat there. */
function fadesOf({ loss }: LossPart, z: Vec, slope: Vec): Vec {
  const [first, beyond] = [vector(z.length), vector(z.length)];
  if (loss.isQuadratic) return first.fill(1);
  loss.evaluate(vector(z.length), first);
  loss.evaluate(
    z.map((value) => 1.1 * value),
    beyond,
  );
  return slope.map((own, i) =>
    Math.abs(beyond[i]) > Math.abs(own) ? 1 : beyond[i] && Math.abs(own / first[i]),
  );
}

/** The part of x that no unfaded row and no equation sees, by two steps of inverse iteration. */
function unopposedPart({ model, point }: Assessment, fades: Vec[], free: Uint8Array) {
  const { dimension, losses, rows, quadratics } = model;
  const squares = vector(dimension);
  for (const { A } of losses) A.addColumnSquares(null, squares);
  squares.forEach((square, j) => (free[j] &= +(square > 0)));
  const direction = point.x.map((value, j) => value * free[j]);
  const solver = saddleSolver({ dimension, quadratics, rows: [...losses, ...rows].map(({ A }) => A) });
  if (solver.analysisCost + solver.cost(dimension) > MOST_WORK) return { direction, squares };
  const e = [
    ...fades.flatMap((part) => Array.from(part, (fade) => (fade < FADED.row ? Infinity : 1))),
    ...rows.flatMap(({ lower, upper }) =>
      Array.from(lower, (limit, i) => (limit === upper[i] ? 1 : Infinity)),
    ),
  ];
  const shift = squares.map((square) => CANCELLED * square);
  solver.factor(shift, Float64Array.from(e), free);
  for (let step = 0; step < 2; step++) {
    direction.forEach((entry, j) => (direction[j] = shift[j] * entry));
    solver.solve(direction, null);
  }
  return { direction, squares };
}
