// Exact proximal steps of a model's nonsmooth parts, with the multipliers that they imply.
import { isConstant, shrinkToKinks } from '../../linalg/separable.js';
import type { Matrix, Vec } from '../../linalg/types.js';
import { clamp, combine, multiply, scatter } from '../../linalg/vector.js';
import { vector } from '../../linalg/workspace.js';
import type { Duals, Model, Separable } from './model.js';

/** An image or a penalty, as a function h(A·x) that is known by its proximal step. */
export interface ProximalPart {
  A: Matrix;
  /** out = argmin over u of h(u) + ½·stiffness·‖u − point‖². `out` may be `point`. */
  step(point: Vec, stiffness: number, out: Vec): void;
  /** Multiplications in one step. */
  work: number;
}

/** A pass in a plain loop costs about this many multiplications of a kernel for each entry. */
export const ENTRY_WORK = 10;

/** The images, then the penalties, as `Duals.contacts` orders them. */
export function proximalParts({ images, penalties }: Model): ProximalPart[] {
  return [
    ...images.map(({ A, body }): ProximalPart => ({
      A,
      step: (point, _, out) => body.project(point, out),
      work: body.projectionWork ?? ENTRY_WORK * A.rows,
    })),
    ...penalties.map(({ A, penalty, weight }): ProximalPart => ({
      A,
      step: (point, stiffness, out) => penalty.prox(point, weight / stiffness, out),
      work: penalty.proxWork ?? ENTRY_WORK * A.rows,
    })),
  ];
}

export function zeroDuals({ rows, images, penalties }: Model): Duals {
  const zeros = (parts: { A: Matrix }[]) => parts.map(({ A }) => vector(A.rows));
  return {
    multipliers: zeros([...rows, ...images, ...penalties]),
    contacts: zeros([...images, ...penalties]),
  };
}

/** x = argmin over u within the bounds of the kinks + ½·Σ stiffnessⱼ·(uⱼ − xⱼ)², in place. */
export function stepSeparable(separable: Separable, stiffness: Vec, x: Vec): void {
  if (separable.kinks) shrinkToKinks(x, stiffness, separable, separable.kinks);
  else clamp(x, separable.lower, separable.upper, x);
}

export const isKinked = ({ kinks }: Separable, j: number): boolean =>
  kinks !== null && (kinks.below[j] !== 0 || kinks.above[j] !== 0);

/** Whether xⱼ has neither a bound nor a kink. */
export const isPlain = (separable: Separable, j: number): boolean =>
  separable.lower[j] === -Infinity && separable.upper[j] === Infinity && !isKinked(separable, j);

/** Whether that holds for every variable. */
export const isAllPlain = ({ lower, upper, kinks }: Separable): boolean =>
  !kinks && isConstant(lower, -Infinity) && isConstant(upper, Infinity);

/** Writes z to the entries of x that A selects. */
export function place(z: Vec, A: Matrix, x: Vec): void {
  if (A.isIdentity) x.set(z);
  else scatter(z, A.selection!, x);
}

/** Whether no variable is in two of the lists, or twice in one. */
export function areDisjoint(lists: Int32Array[], dimension: number): boolean {
  if (lists.length === 0) return true;
  const isTaken = new Uint8Array(dimension);
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) if (isTaken[list[i]]++) return false;
  }
  return true;
}

/** The variables of each image and penalty, if all act on x itself and no two share a variable. */
export function ownVariables({ images, penalties, dimension }: Model): Int32Array[] | null {
  const parts = [...images, ...penalties];
  if (parts.length === 1 && parts[0].A.isIdentity) return [parts[0].A.selection!];
  const lists = parts.map(({ A }) => A.selection);
  return lists.every((list) => list !== undefined) && areDisjoint(lists, dimension) ? lists : null;
}

/**
 * The proximal step of the images, penalties, bounds and kinks together. It is exact if the parts have
 * `ownVariables`, all of them plain, and the stiffness is equal within each part.
 */
export class JointStep {
  constructor(
    private readonly model: Model,
    /** Each step writes the images' and penalties' multipliers and contacts here. */
    readonly duals: Duals,
    private readonly parts: ProximalPart[] = proximalParts(model),
  ) {}

  /** x = argmin over u of those parts + ½·Σ stiffnessⱼ·(uⱼ − xⱼ)², in place. */
  apply(stiffness: Vec, x: Vec): void {
    const { model, duals } = this;
    this.parts.forEach(({ A, step }, k) => {
      const variables = A.selection!;
      const multiplier = duals.multipliers[model.rows.length + k];
      const contact = duals.contacts[k];
      A.times(x, multiplier);
      step(multiplier, stiffness[variables[0]], contact);
      combine(1, multiplier, -1, contact, multiplier);
      if (A.isIdentity) multiply(multiplier, stiffness, multiplier);
      else for (let i = 0; i < variables.length; i++) multiplier[i] *= stiffness[variables[i]];
      place(contact, A, x);
    });
    stepSeparable(model, stiffness, x);
  }

  /** Of the penalties, where the last step ended. */
  penaltyValue(): number {
    const { images, penalties } = this.model;
    const contacts = this.duals.contacts.slice(images.length);
    return penalties.reduce(
      (total, { penalty, weight }, k) => total + weight * penalty.value(contacts[k]),
      0,
    );
  }
}
