// The parts of an augmented Lagrangian: each answers A·x with its next multipliers, and their derivative.
import type { Interval } from '../../../catalog/types.js';
import { multiply } from '../../../linalg/square.js';
import type { Matrix, SparseData, Vec } from '../../../linalg/types.js';
import { vector, withWorkspace } from '../../../linalg/workspace.js';
import { jacobianOf, type Jacobian } from '../../model/differences.js';
import type { Image } from '../../model/model.js';
import { groupsOfImage } from './units.js';

export abstract class Block {
  /** The multipliers that the penalty is centred on, and those that the last point gives. */
  readonly y: Vec;
  readonly next: Vec;
  protected readonly z: Vec;
  /** Of each row, at a penalty of 1. */
  protected readonly stiffness: Vec;

  constructor(
    readonly A: Matrix,
    readonly sizes: Vec,
    objectiveUnit: number,
  ) {
    [this.y, this.next, this.z] = [vector(A.rows), vector(A.rows), vector(A.rows)];
    this.stiffness = sizes.map((size) => objectiveUnit / (size || 1) ** 2);
  }

  /** Sets `next` for the point x. */
  abstract respond(x: Vec, penalty: number): void;

  /** Adds Aᵀ·(the derivative of `next`)·A at that point to a square matrix. */
  abstract addCurvature(penalty: number, hessian: Vec): void;

  /** How far A·x is from a point at which `next` is a multiplier, in the rows' sizes. */
  miss(penalty: number): number {
    const { y, next, stiffness, sizes } = this;
    let most = 0;
    for (let i = 0; i < y.length; i++)
      if (sizes[i] > 0) most = Math.max(most, Math.abs(next[i] - y[i]) / (stiffness[i] * sizes[i]));
    return most / penalty;
  }
}

/** Rows in intervals. `slopes` limits the multipliers: it holds prices, or the slopes of kinks. */
export class IntervalBlock extends Block {
  private readonly data = this.A.toSparse();
  private readonly isHeld = new Uint8Array(this.A.rows);

  constructor(
    A: Matrix,
    sizes: Vec,
    objectiveUnit: number,
    readonly limits: Interval,
    private readonly slopes: Interval | null,
  ) {
    super(A, sizes, objectiveUnit);
  }

  respond(x: Vec, penalty: number): void {
    const { y, z, next, stiffness, slopes, isHeld } = this;
    const { lower, upper } = this.limits;
    this.A.times(x, z);
    for (let i = 0; i < z.length; i++) {
      const rho = penalty * stiffness[i];
      const above = y[i] + rho * (z[i] - upper[i]);
      const below = y[i] + rho * (z[i] - lower[i]);
      let pull = Math.max(above, 0) + Math.min(below, 0);
      // An empty row can do nothing about its limits, but it pays its price.
      if (this.sizes[i] === 0) pull = slopes && pull !== 0 ? pull * Infinity : 0;
      next[i] = slopes ? Math.max(slopes.lower[i], Math.min(slopes.upper[i], pull)) : pull;
      isHeld[i] = +((above >= 0 || below <= 0) && next[i] === pull);
    }
  }

  /** For rows that are the variables: moves from `gradient` to y as much as the limits admit. */
  balance(gradient: Vec): void {
    const { y, limits, slopes } = this;
    for (let j = 0; j < y.length; j++) {
      const least = limits.lower[j] > -Infinity ? (slopes?.lower[j] ?? -Infinity) : 0;
      const most = limits.upper[j] < Infinity ? (slopes?.upper[j] ?? Infinity) : 0;
      gradient[j] += y[j] = Math.max(least, Math.min(most, -gradient[j]));
    }
  }

  /** The limit at which row i is held, if it is. */
  limitOf(i: number): number | null {
    return this.isHeld[i] && this.next[i] !== 0 ? this.limits[this.next[i] > 0 ? 'upper' : 'lower'][i] : null;
  }

  addCurvature(penalty: number, hessian: Vec): void {
    const { rows, cols, indptr, indices, values } = this.data;
    for (let i = 0; i < rows; i++) {
      for (let p = indptr[i]; this.isHeld[i] && p < indptr[i + 1]; p++) {
        const factor = penalty * this.stiffness[i] * values[p];
        const start = indices[p] * cols;
        for (let q = indptr[i]; q < indptr[i + 1]; q++) hessian[start + indices[q]] += factor * values[q];
      }
    }
  }
}

/** Some rows, stored column by column, on the columns that they use. */
interface Group {
  from: number;
  length: number;
  columns: number[];
  values: Vec;
}

export class BodyBlock extends Block {
  readonly contact = vector(this.A.rows);
  private readonly jacobian: Jacobian;
  private readonly groups: Group[] = [];
  private readonly widest: number;

  constructor(
    private readonly image: Image,
    sizes: Vec,
    objectiveUnit: number,
  ) {
    super(image.A, sizes, objectiveUnit);
    this.jacobian = jacobianOf(image.body, sizes.length);
    const [data, lengths] = [image.A.toSparse(), groupsOfImage(image)];
    for (let g = 0, from = 0; g < lengths.length; from += lengths[g++])
      this.groups.push(groupOf(data, from, lengths[g]));
    this.widest = this.groups.reduce((most, { columns }) => Math.max(most, columns.length), 0);
  }

  respond(x: Vec, penalty: number): void {
    const { y, z, next, contact, stiffness, sizes } = this;
    this.A.times(x, z);
    for (let i = 0; i < z.length; i++) z[i] += y[i] / (penalty * stiffness[i]);
    this.image.body.project(z, contact);
    for (let i = 0; i < z.length; i++) next[i] = sizes[i] && penalty * stiffness[i] * (z[i] - contact[i]);
  }

  /** The derivative is penalty·(I − J). One product with J takes a column of every group. */
  addCurvature(penalty: number, hessian: Vec): void {
    const { groups, jacobian, widest, stiffness } = this;
    const { rows, cols } = this.A;
    // A body may keep what it first allocates here.
    jacobian.linearise(this.z, this.contact.slice());
    withWorkspace(() => {
      const [column, kept] = [vector(rows), vector(rows)];
      const answers = groups.map(({ values }) => vector(values.length));
      for (let k = 0; k < widest; k++) {
        for (const { from, length, columns, values } of groups)
          for (let i = 0; i < length; i++) column[from + i] = k < columns.length ? values[k * length + i] : 0;
        jacobian.jacobianTimes(column, kept);
        groups.forEach(({ from, length, columns }, g) => {
          for (let i = from; k < columns.length && i < from + length; i++)
            answers[g][k * length + i - from] = penalty * stiffness[i] * (column[i] - kept[i]);
        });
      }
      const own = vector(widest * widest);
      groups.forEach(({ length, columns, values }, g) => {
        const width = columns.length;
        if (width > 0) multiply('ABt', width, width, length, values, answers[g], own.subarray(0, width ** 2));
        for (let a = 0; a < width; a++)
          for (let b = 0; b < width; b++) hessian[columns[a] * cols + columns[b]] += own[a * width + b];
      });
    });
  }
}

function groupOf({ indptr, indices, values }: SparseData, from: number, length: number): Group {
  const columns = [...new Set(indices.subarray(indptr[from], indptr[from + length]))];
  const places = new Map(columns.map((j, place) => [j, place]));
  const dense = vector(length * columns.length);
  for (let i = 0; i < length; i++)
    for (let p = indptr[from + i]; p < indptr[from + i + 1]; p++)
      dense[places.get(indices[p])! * length + i] = values[p];
  return { from, length, columns, values: dense };
}
