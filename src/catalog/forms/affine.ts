/** constant + Σ coefficients[k]·(unknown k). It never changes; what an unknown stands for is the writer's affair. */
export class Affine {
  constructor(
    readonly unknowns: readonly number[],
    readonly coefficients: readonly number[],
    readonly constant: number,
  ) {}

  times(factor: number): Affine {
    if (factor === 1) return this;
    const scaled = this.coefficients.map((value) => factor * value);
    return new Affine(this.unknowns, scaled, factor * this.constant);
  }

  plus(other: Affine | number): Affine {
    if (typeof other !== 'number') return sumOf([this, other]);
    return other === 0 ? this : new Affine(this.unknowns, this.coefficients, this.constant + other);
  }

  minus(other: Affine | number): Affine {
    return this.plus(typeof other === 'number' ? -other : other.times(-1));
  }
}

export const asAffine = (value: Affine | number): Affine =>
  typeof value === 'number' ? new Affine([], [], value) : value;

export function sumOf(values: Affine[]): Affine {
  const unknowns: number[] = [];
  const coefficients: number[] = [];
  let constant = 0;
  for (const value of values) {
    for (let k = 0; k < value.unknowns.length; k++) {
      unknowns.push(value.unknowns[k]);
      coefficients.push(value.coefficients[k]);
    }
    constant += value.constant;
  }
  return new Affine(unknowns, coefficients, constant);
}

/** z − b */
export const residuals = (z: Affine[], b: ArrayLike<number> | null): Affine[] =>
  b ? z.map((entry, i) => entry.minus(b[i])) : z;
