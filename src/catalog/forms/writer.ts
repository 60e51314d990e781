// How an entry restates itself with added variables, linear rows and cones.
import type { Cone } from '../types.js';
import type { Affine } from './affine.js';

/** The value of an expression at the point that is being lifted. It may hold variables added earlier. */
export type ValueAt = (value: Affine) => number;

/**
 * A function's form adds costs whose sum, at the best choice of the added variables, is the function.
 * A body's form adds none: its conditions can be met exactly when z lies in the body.
 */
export interface FormWriter {
  /** The size to expect of the sum of the costs, or 0 if that is unknown. It serves to balance cones. */
  readonly size: number;
  /** A new variable, no less than `lower`. `best` gives its best value for a given z. */
  variable(best: (at: ValueAt) => number, lower?: number): Affine;
  variables(count: number, best: (at: ValueAt) => ArrayLike<number>, lower?: number): Affine[];
  /** lower <= value <= upper */
  require(value: Affine, lower: number, upper: number): void;
  /** The entries form one group of the catalog's cone of this kind. `alpha` is a power cone's exponent. */
  inCone(kind: Cone['kind'], entries: (Affine | number)[], alpha?: number): void;
  /** The cost weight·value. */
  add(value: Affine | number, weight?: number): void;
  /** The cost ½·weight·value². */
  addSquare(value: Affine, weight: number): void;
  /** The cost price·(distance of value from the interval). */
  addDistance(value: Affine, lower: number, upper: number, price: number): void;
  /** The condition that the costs which `write` adds are at most `limit`. Results give its price. */
  atMost(limit: number, write: (form: FormWriter) => void): void;
}

export interface HasForm {
  /** The conic form in z = A·x. Without it, the interior-point engine cannot take the entry. */
  form?(form: FormWriter, z: Affine[]): void;
  /** The number of rows of the semidefinite matrix in `form`, where it has one. */
  readonly formOrder?: number;
}

export type Form = NonNullable<HasForm['form']>;
