// An atom is a convex or concave function that maps one run of rows of each argument to one number.
import type { Vec } from '../linalg/types.js';
import type { Form } from './algebra/form.js';

/** `magnitude`: it grows with an entry that is at least 0, and falls with one that is at most 0. */
export type Monotonicity = 'increasing' | 'decreasing' | 'magnitude' | 'none';

/** A term or a set of the catalog, with `indices` that count columns. */
export interface Piece {
  type: string;
  indices: Int32Array;
  [field: string]: unknown;
}

/** Where an atom's rewriting puts its variables and constraints. */
export interface Constraints {
  variables(count: number): Form;
  /** The columns of variables that equal the form: its own where it is a plain selection. */
  variablesFor(form: Form): Int32Array;
  /** The form without an offset, which a variable fixed at 1 carries if need be. */
  homogeneous(form: Form): Form;
  nonnegative(form: Form): void;
  /** A set of the catalog that takes r = Ax − b. */
  cone(type: string, r: Form, fields?: object): void;
}

/** A sum of the catalog's terms. */
export interface Terms {
  readonly constraints: Constraints;
  add(piece: Piece): void;
  /** Adds Σ weightsᵢ·formᵢ. */
  addLinear(form: Form, weights: Vec): void;
}

/** It needs a `graph`, or a `term` that takes any single result. */
export interface Atom {
  curvature: 'convex' | 'concave';
  /** For each argument; the last goes for any further ones. */
  monotonicity: Monotonicity[];
  /** `largest`: that of the largest entry of the arguments. Default: unknown. */
  sign?: 'nonnegative' | 'largest';
  value(...runs: Vec[]): number;
  /** Adds Σ weightsᵢ·fᵢ, or its negative if f is concave, with weights > 0. False where no term fits. */
  term?(terms: Terms, args: Form[], weights: Vec): void | false;
  /** Constrains f ≤ t, or f ≥ t if f is concave. */
  graph?(constraints: Constraints, args: Form[], t: Form): void;
  /** The graph also bounds t from the other side, so t must be a variable of its own. */
  needsOwnVariable?: boolean;
  /** The set where Σ weightsᵢ·fᵢ ≤ limit, for limit > 0, and the derivative of its radius by the limit. */
  ball?(args: Form[], weights: Vec, limit: number): { set: Piece; rate: number } | false;
  /** A run r for each result, with f = ‖r‖². */
  root?(args: Form[]): Form;
}
