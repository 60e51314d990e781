import type { ConvexSet, Loss, Penalty, Term } from '../catalog/types.js';
import type { ModelRecord } from '../formulas/types.js';
import type { Matrix, Vec } from '../linalg/types.js';
import type { Multipliers } from '../methods/types.js';

export interface ArmijoParameters {
  beta?: number;
  theta?: number;
  delta?: number;
}

export interface SpectralParameters extends ArmijoParameters {
  betaRule?: 'constant' | 'spectral';
  betaMin?: number;
  betaMax?: number;
}

export type MethodChoice =
  | { name: 'auto' }
  | { name: 'constant-step'; beta?: number }
  | ({ name: 'armijo-boundary' } & ArmijoParameters)
  | ({ name: 'armijo' | 'armijo-nearest' } & SpectralParameters)
  | { name: 'diminishing-step'; scale?: number; exponent?: number };

export interface StopRule {
  /** Relative accuracy of the objective. */
  tolerance: number;
  maxIterations: number;
  timeLimitSeconds: number;
}

/** One term or set of a checked problem: its `type` and fields, with bulk data as typed arrays. */
export interface Entry {
  type: string;
  indices?: Int32Array;
  [field: string]: unknown;
}

/** A checked problem. It is plain data, so it can be cloned to a thread and stored. */
export interface Problem {
  dimension: number;
  objective: Entry[];
  constraints: Entry[];
  start?: Vec;
  /** The multipliers that go with `start`, laid out as a result's. Those that do not fit are ignored. */
  startMultipliers?: (Multipliers | null)[];
  nearestTo?: Vec | number;
  /** The variables that the distance from `nearestTo` counts. Default: all. */
  nearestIndices?: Int32Array;
  /** If the problem is infeasible, also find the x that violates the linear rows least. */
  relax?: boolean;
  space?: { weights: Vec };
  method: MethodChoice;
  stop: StopRule;
  label?: string;
  priority?: 'low' | 'normal' | 'high';
  /** A name per variable, where the columns of a dataset give them. */
  variables?: string[];
  /** Where the problem was stated as formulas: what names its result. */
  model?: ModelRecord;
  /** The terms whose convexity parsing left to the solve, by position; those in sets come last. */
  unverifiedTerms?: number[];
  /** The time that parsing spent on testing convexity, which counts towards a result's `seconds`. */
  checkSeconds?: number;
}

/** weight·g(A·x) */
export interface LossPart {
  A: Matrix;
  loss: Loss;
  weight: number;
}

/** weight·h(A·x) */
export interface PenaltyPart {
  A: Matrix;
  penalty: Penalty;
  weight: number;
}

/** The sum of all terms. Every matrix acts on the whole x, and terms of weight 0 are left out. */
export interface Objective {
  losses: LossPart[];
  quadratics: { Q: Matrix; weight: number }[];
  linear: Vec | null;
  constant: number;
  /** Σ weightsᵢ·|(A·x − b)ᵢ|, with the term's weight multiplied in. */
  absolutes: { A: Matrix; b: Vec; weights: Vec }[];
  /** With the term's weight multiplied in. */
  priced: NonNullable<Term['priced']>[];
  penalties: PenaltyPart[];
}

/** A set on x[indices], or on all of x. */
export interface Constraint {
  set: ConvexSet;
  indices: Int32Array | null;
  /** How messages name it, such as "/constraints/1 (box)". */
  name: string;
}

/** A problem in the workspace, ready for a method. */
export interface CompiledProblem {
  dimension: number;
  objective: Objective;
  constraints: Constraint[];
  /** The weights of `space`. */
  weights: Vec | null;
  start: Vec | null;
  anchor: Vec | null;
  /** The weights of the distance from the anchor: those of `space`, but 0 for a variable that does not count. */
  metric: Vec | null;
  variables?: string[];
  relax?: boolean;
  startMultipliers?: Problem['startMultipliers'];
  method: MethodChoice;
  stop: StopRule;
  /** What compiling noticed, for the result's `warnings`. */
  warnings?: string[];
}
