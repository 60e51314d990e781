import { identity } from '../../linalg/matrix.js';
import { eigen, eigenAbove, multiply as product, sumOuterProducts, symmetrise } from '../../linalg/square.js';
import type { Vec } from '../../linalg/types.js';
import { areEqual, axpy, combine, maxAbs, multiply, scale } from '../../linalg/vector.js';
import { copyOf, filled, vector, withWorkspace } from '../../linalg/workspace.js';
import { remembering } from '../projections/remembering.js';
import { pointSet } from '../linear-sets.js';
import { simplexProjection } from '../projections/simplex.js';
import type { Body, ConvexSet, Jacobian, Projection } from '../types.js';
import { cubeAround } from './ball.js';
import type { Frame } from './frame.js';
import { addTimesSymmetric, sampleSymmetric } from './few-entries.js';
import { clipToUnit, dividedDifference } from './spectrum.js';

/** Multiplications in a projection, for each size³. */
const PROJECTION_WORK = 2;
/** From this size on, a decomposition takes far longer than a few passes over the matrix. */
const COSTLY_SIZE = 16;
/** Up to this many entries a row, plain loops over them beat a matrix product. */
const FEW_PER_ROW = 4;

export type SmoothBody = Body & Jacobian;

/**
 * The symmetric positive semidefinite matrices, with this trace if one is given. In the eigenvectors'
 * coordinates, J multiplies the symmetric part of a direction by the divided differences of the spectrum.
 */
export function semidefiniteBody(size: number, trace?: number): SmoothBody {
  const projectValues: Projection = trace === undefined ? clipAtZero : simplexProjection(size, trace, null);
  // The point last linearised, and its decomposition. The last `rank` values are kept by the projection.
  const at = filled(size * size, NaN);
  const [values, kept] = [vector(size), vector(size)];
  const basis = vector(size * size);
  let rank = 0;
  /** Twice the divided differences of the kept values with the others, and 1 with one another: rank×size. */
  const factors = vector(size * size);

  /** out = the symmetric part of (the last `rank` rows of P)ᵀ·S·P */
  function expand(S: Vec, P: Vec, out: Vec): void {
    const half = vector(rank * size);
    product('AB', rank, size, size, S, P, half);
    product('AtB', size, size, rank, P.subarray((size - rank) * size), half, out);
    symmetrise(size, out);
  }

  const project: Projection = (point, out) =>
    withWorkspace(() => {
      if (areEqual(point, at)) {
        const vectors = basis.subarray((size - rank) * size);
        return sumOuterProducts(size, size, rank, kept.subarray(size - rank), vectors, vectors, out);
      }
      const [own, vectors] = [vector(size), vector(size * size)];
      out.set(point);
      symmetrise(size, out);
      if (trace === undefined && maxAbs(out) === 0) return;
      const count = eigenAbove(size, out, trace === undefined ? 0 : -Infinity, own, vectors);
      if (trace === undefined && count === size) return;
      projectValues(own, own);
      sumOuterProducts(size, size, count, own, vectors, vectors, out);
    });

  function decompose(point: Vec): void {
    at.set(point);
    eigen(size, point, values, basis);
    projectValues(values, kept);
    rank = kept.reduce((count, value) => count + +(value > 0), 0);
    for (let i = size - rank; i < size; i++)
      writeFactors(values, kept, i, factors.subarray((i - size + rank) * size));
  }

  /** out = factors∘(half·Pᵀ), less what a fixed trace takes. */
  function respond(half: Vec, out: Vec): void {
    product('ABt', rank, size, size, half, basis, out);
    multiply(out, factors, out);
    if (trace !== undefined) removeTrace(rank, size, out);
  }

  /** A direction with few entries saves the first product and the last. */
  function among(entries: Int32Array): Jacobian {
    const pairs = { size, rows: entries.map((p) => p / size), cols: entries.map((p) => p % size) };
    const lastRows = (P: Vec) => P.subarray((size - rank) * size);
    function expandAmong(S: Vec, P: Vec, out: Vec): void {
      const half = vector(rank * size);
      product('AB', rank, size, size, S, P, half);
      sampleSymmetric(pairs, lastRows(P), half, out);
    }
    return {
      linearise: (point, diagonal) =>
        withWorkspace(() => {
          decompose(point);
          const squares = vector(size * size);
          multiply(basis, basis, squares);
          expandAmong(factors, squares, diagonal);
          for (let e = 0; e < entries.length; e++) if (pairs.rows[e] !== pairs.cols[e]) diagonal[e] /= 2;
          clipToUnit(diagonal);
        }),
      jacobianTimes: (v, out) =>
        withWorkspace(() => {
          const [half, S] = [vector(rank * size), vector(rank * size)];
          addTimesSymmetric(pairs, lastRows(basis), v, half);
          respond(half, S);
          expandAmong(S, basis, out);
        }),
    };
  }

  return {
    project: size < COSTLY_SIZE ? project : remembering(project, size * size, trace === undefined),
    among: (entries) => (entries.length <= FEW_PER_ROW * size ? among(entries) : null),
    linearise: (point, diagonal) =>
      withWorkspace(() => {
        decompose(point);
        const squares = vector(size * size);
        multiply(basis, basis, squares);
        expand(factors, squares, diagonal);
        // Half of an entry off the diagonal is antisymmetric, and J removes that.
        for (let i = 0; i < size; i++) diagonal[i * (size + 1)] *= 2;
        scale(1 / 2, diagonal);
        clipToUnit(diagonal);
      }),
    jacobianTimes: (v, out) =>
      withWorkspace(() => {
        const [half, S] = [vector(rank * size), vector(rank * size)];
        out.set(v);
        symmetrise(size, out);
        product('AB', rank, size, size, basis.subarray((size - rank) * size), out, half);
        respond(half, S);
        expand(S, basis, out);
      }),
    projectionWork: PROJECTION_WORK * size ** 3,
  };
}

function writeFactors(values: Vec, kept: Vec, i: number, out: Vec): void {
  for (let j = 0; j < values.length; j++)
    out[j] = kept[j] > 0 ? 1 : 2 * dividedDifference(values, kept, i, j);
}

/** Under a fixed trace, the kept values lose their mean change. That lies on the diagonal of S's last columns. */
function removeTrace(rank: number, size: number, S: Vec): void {
  let sum = 0;
  for (let i = 0; i < rank; i++) sum += S[i * (size + 1) + size - rank];
  for (let i = 0; i < rank; i++) S[i * (size + 1) + size - rank] -= sum / rank;
}

function clipAtZero(values: Vec, out: Vec): void {
  for (let i = 0; i < values.length; i++) out[i] = Math.max(values[i], 0);
}

/**
 * The face { origin + Lᵀ·S·R : S is semidefinite, with this trace if one is given }. It is shifted by the small amount
 * that makes it hold `point`, since the frame comes from a normal that is not exact.
 */
export function semidefiniteFace(
  frame: Frame,
  point: Vec,
  { trace, origin }: { trace?: number; origin?: Vec },
): ConvexSet {
  const { k } = frame;
  const inner = semidefiniteBody(k, trace);
  const S = vector(k * k);
  const innerDiagonal = vector(k * k);
  const moved = vector(point.length);
  const shift = origin ? copyOf(origin) : vector(point.length);
  function compress(X: Vec): void {
    combine(1, X, -1, shift, moved);
    frame.compress(moved, S);
  }
  const body: Body = {
    project(X, out) {
      compress(X);
      inner.project(S, S);
      out.set(shift);
      frame.addExpanded(S, out);
    },
    linearise(X, diagonal) {
      compress(X);
      inner.linearise(S, innerDiagonal);
      frame.addDiagonalOf(innerDiagonal, diagonal.fill(0));
      clipToUnit(diagonal);
    },
    jacobianTimes(v, out) {
      frame.compress(v, S);
      inner.jacobianTimes(S, S);
      frame.addExpanded(S, out.fill(0));
    },
    // A face of the face lies in the eigenvectors at which the normal is 0 or, under a fixed trace, largest.
    face(own, normal, tolerance) {
      const [values, vectors] = [vector(k), vector(k * k)];
      frame.compress(normal, S);
      eigen(k, S, values, vectors);
      const level = (trace === undefined ? 0 : values[k - 1]) - tolerance * Math.sqrt(k) * maxAbs(normal);
      const first = values.findIndex((value) => value >= level);
      if (first < 0) return pointSet(own);
      return semidefiniteFace(frame.within(vectors.subarray(first * k)), own, { trace, origin: shift });
    },
  };
  const miss = copyOf(point);
  body.project(point, moved);
  axpy(-1, moved, miss);
  axpy(1, miss, shift);
  return matrixSet(
    trace === undefined ? body : { ...body, enclosure: cubeAround(shift, trace) },
    point.length,
  );
}

/** A body of matrices as a set. Its projection holds in a weighted space only if the weights are equal. */
export function matrixSet(body: Body, n: number): ConvexSet {
  return {
    image: { A: identity(n), body },
    projection: (weights) =>
      !weights || weights.every((weight) => weight === weights[0]) ? body.project : null,
  };
}
