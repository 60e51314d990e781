import { embed, identity, selectColumns } from '../../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { copyOf, indexVector, vector } from '../../../../linalg/workspace.js';
import type { Model } from '../../../model/model.js';
import { cutCount, type Shape } from './shape.js';

/** A shape's cuts and fixed entries as one system E·u = b, where u has only the variables that they use. */
export class Equations {
  readonly count: number;
  readonly b: Vec;
  readonly used: Int32Array;
  /** Those of them that belong to the body: where they stand in u, and in the body. */
  readonly inBody: { places: Int32Array; entries: Int32Array };
  private readonly blocks: { A: Matrix; from: number; to: number }[] = [];

  constructor(
    private readonly model: Model,
    shape: Shape,
  ) {
    const { dimension, lower, images } = model;
    const fixed = Int32Array.from(shape.fixed);
    const stated = [
      ...shape.cuts,
      { A: embed(identity(fixed.length), fixed, dimension), lower: copyOf(shape.fixed.map((j) => lower[j])) },
    ];
    const squares = vector(dimension);
    for (const { A } of stated) A.addColumnSquares(null, squares);
    this.used = positive(squares);
    this.count = cutCount(shape);
    this.b = vector(this.count);
    let to = 0;
    for (const { A, lower: b } of stated) {
      this.b.set(b, to);
      const own = this.used.length < dimension ? selectColumns(A, this.used) : A;
      this.blocks.push({ A: own, from: to, to: (to += A.rows) });
    }
    this.inBody = images.length > 0 ? overlap(this.used, images[0].A) : { places: fixed, entries: fixed };
  }

  times(u: Vec, out: Vec): void {
    for (const { A, from, to } of this.blocks) if (to > from) A.times(u, out.subarray(from, to));
  }

  transposeTimes(y: Vec, out: Vec): void {
    out.fill(0);
    for (const { A, from, to } of this.blocks) if (to > from) A.addTransposeTimes(y.subarray(from, to), out);
  }

  /** The diagonal of E·diag(weights)·Eᵀ. */
  weighRows(weights: Vec, out: Vec): void {
    for (const { A, from, to } of this.blocks) if (to > from) A.rowSquares(weights, out.subarray(from, to));
  }

  /** Gives each of the model's rows its part of y. */
  shareOut(y: Vec, multipliers: Vec[]): void {
    this.model.rows.forEach((_, k) => multipliers[k].set(y.subarray(this.blocks[k].from, this.blocks[k].to)));
  }
}

function positive(values: Vec): Int32Array {
  const found = indexVector(values.length);
  let count = 0;
  for (let j = 0; j < values.length; j++) if (values[j] > 0) found[count++] = j;
  return found.subarray(0, count);
}

function overlap(used: Int32Array, { selection, cols, isIdentity }: Matrix): Equations['inBody'] {
  const all = used.map((_, k) => k);
  if (isIdentity) return { places: all, entries: used };
  const entryOf = indexVector(cols).fill(-1);
  selection!.forEach((j, i) => (entryOf[j] = i));
  const places = all.filter((k) => entryOf[used[k]] >= 0);
  return { places, entries: places.map((k) => entryOf[used[k]]) };
}
