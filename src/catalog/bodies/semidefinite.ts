import { symmetricEigen } from '../../linalg/factor/eigen.js';
import { identity } from '../../linalg/matrix.js';
import type { Vec } from '../../linalg/types.js';
import { axpy, combine, multiply } from '../../linalg/vector.js';
import { copyOf, vector } from '../../linalg/workspace.js';
import { simplexProjection } from '../projections/simplex.js';
import type { Body, ConvexSet, Projection } from '../types.js';
import { cubeAround } from './ball.js';
import { Frame } from './frame.js';
import { clipToUnit, dividedDifference, holdSum, makeSymmetric } from './spectrum.js';

export type SmoothBody = Body & Required<Pick<Body, 'linearise' | 'jacobianTimes'>>;

/**
 * The symmetric positive semidefinite matrices, with this trace if one is given. In the eigenvectors'
 * coordinates, J multiplies the symmetric part of a direction by the divided differences of the spectrum.
 */
export function semidefiniteBody(size: number, trace?: number): SmoothBody {
  const eigen = symmetricEigen(size);
  const frame = new Frame(size, eigen.vectors, eigen.vectors);
  const values = vector(size);
  const projectValues: Projection = trace === undefined ? clipAtZero : simplexProjection(size, trace, null);
  // The Jacobian has its own copies, so that projecting does not disturb it.
  const basis = vector(size * size);
  const linearised = new Frame(size, basis, basis);
  const kept = vector(size);
  const factors = vector(size * size);
  const S = vector(size * size);
  return {
    project(point, out) {
      out.set(point);
      makeSymmetric(out, size);
      eigen.decompose(out);
      if (trace === undefined && eigen.values[0] >= 0) return;
      projectValues(eigen.values, values);
      frame.compose(values, out);
      makeSymmetric(out, size);
    },
    linearise(point, diagonal) {
      eigen.decompose(point);
      projectValues(eigen.values, kept);
      basis.set(eigen.vectors);
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) factors[i * size + j] = dividedDifference(eigen.values, kept, i, j);
      }
      linearised.addDiagonalOf(factors, diagonal.fill(0));
      // Half of an entry off the diagonal is antisymmetric, and J removes that.
      for (let p = 0; p < diagonal.length; p++) if (p % (size + 1) !== 0) diagonal[p] /= 2;
      clipToUnit(diagonal);
    },
    jacobianTimes(v, out) {
      linearised.compress(v, S);
      makeSymmetric(S, size);
      multiply(S, factors, S);
      if (trace !== undefined) holdSum(kept, S);
      linearised.addExpanded(S, out.fill(0));
    },
  };
}

function clipAtZero(values: Vec, out: Vec): void {
  for (let i = 0; i < values.length; i++) out[i] = Math.max(values[i], 0);
}

/**
 * The face { Lᵀ·S·R : S is semidefinite, with this trace if one is given }. It is shifted by the small amount
 * that makes it hold `point`, since the frame comes from a normal that is not exact.
 */
export function semidefiniteFace(frame: Frame, point: Vec, trace?: number): ConvexSet {
  const { k } = frame;
  const inner = semidefiniteBody(k, trace);
  const S = vector(k * k);
  const innerDiagonal = vector(k * k);
  const moved = vector(point.length);
  const shift = vector(point.length);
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
  };
  const miss = copyOf(point);
  body.project(point, moved);
  axpy(-1, moved, miss);
  shift.set(miss);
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
