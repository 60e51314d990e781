import type { Vec } from '../../../../linalg/types.js';
import { axpy, multiply } from '../../../../linalg/vector.js';
import { vector } from '../../../../linalg/workspace.js';
import type { QuadraticProgram } from './program.js';

/** A minimiser with its multipliers, multipliers that prove the program empty, or a ray x. */
export interface Finding {
  kind: 'point' | 'farkas' | 'ray';
  x: Vec;
  /** ∇f + Σ Aᵀy + (multipliers of the bounds) = 0, with y > 0 at an upper limit and −y in a dual cone. */
  rows: Vec[];
  cones: Vec[];
}

/** A program that stands for another. What `undo` allocates lives in the caller's workspace. */
export interface Reduction {
  qp: QuadraticProgram;
  undo(finding: Finding): Finding;
}

export function emptyFinding({ dimension, rows, cones }: QuadraticProgram, kind: Finding['kind']): Finding {
  const [forRows, forCones] = [rows, cones].map((parts) => parts.map(({ A }) => vector(A.rows)));
  return { kind, x: vector(dimension), rows: forRows, cones: forCones };
}

/** Σ Aᵀy, and for a point also ∇f. */
export function gradientAt(qp: QuadraticProgram, { kind, x, rows, cones }: Finding): Vec {
  const gradient = vector(qp.dimension);
  qp.rows.forEach(({ A }, k) => A.addTransposeTimes(rows[k], gradient));
  qp.cones.forEach(({ A }, k) => A.addTransposeTimes(cones[k], gradient));
  if (kind !== 'point') return gradient;
  axpy(1, qp.linear, gradient);
  for (const { Q, weight } of qp.quadratics) Q.addTransposeTimes(x, gradient, weight);
  for (const { A, weights, b } of qp.squares) {
    const slope = vector(A.rows);
    A.times(x, slope);
    axpy(-1, b, slope);
    multiply(weights, slope, slope);
    A.addTransposeTimes(slope, gradient);
  }
  return gradient;
}
