import { gemm } from '../../../../../linalg/dense.js';
import { selectColumns, selectRows } from '../../../../../linalg/matrix.js';
import { isConstant } from '../../../../../linalg/separable.js';
import { mirror } from '../../../../../linalg/square.js';
import type { DenseData, Vec } from '../../../../../linalg/types.js';
import { axpy, scale } from '../../../../../linalg/vector.js';
import { copyOf, indexVector, vector, withWorkspace } from '../../../../../linalg/workspace.js';
import type { LossPart } from '../../../../../problem/types.js';
import { hasDiagonalGram, isQuadraticLoss, rowCurvature } from '../../../../model/curvature.js';
import type { SmoothParts } from '../../../../model/model.js';

/** Beyond this many variables, their Hessian costs more than the quasi-Newton steps that it saves. */
export const MOST_VARIABLES = 600;

/** The constant Hessian among a growing set of variables. Each entry is worked out once. */
export class HessianBlock {
  /** In the order in which they came. */
  variables: Int32Array;
  /** Both triangles, row by row. */
  entries = vector(0);
  readonly isMember: Uint8Array;
  private readonly room: Int32Array;
  /** For each dense loss, compact copies of its columns: one for each time that some have come. */
  private readonly fits: { part: LossPart; groups: DenseData[] }[];

  /** Whatever couples two variables has to be a dense matrix on all of x. */
  static suits({ losses, quadratics }: SmoothParts): boolean {
    return (
      losses.every(
        (part) => isQuadraticLoss(part) && (part.A.dense?.columns === null || hasDiagonalGram(part.A)),
      ) && quadratics.every(({ Q }) => Q.dense?.columns === null)
    );
  }

  constructor(
    private readonly parts: SmoothParts,
    private readonly diagonal: Vec,
  ) {
    this.room = indexVector(parts.dimension);
    this.variables = this.room.subarray(0, 0);
    this.fits = parts.losses
      .filter(({ A }) => A.dense?.columns === null)
      .map((part) => ({ part, groups: [] }));
    this.isMember = new Uint8Array(parts.dimension);
  }

  include(newcomers: Int32Array): void {
    if (newcomers.length === 0) return;
    const { entries: old, diagonal } = this;
    const known = this.variables.length;
    const size = known + newcomers.length;
    this.room.set(newcomers, known);
    const variables = (this.variables = this.room.subarray(0, size));
    const entries = (this.entries = vector(size * size));
    for (let a = 0; a < known; a++) entries.set(old.subarray(a * known, a * known + a + 1), a * size);
    this.addRows(known, entries.subarray(known * size));
    for (let a = known; a < size; a++) {
      entries[a * size + a] = diagonal[variables[a]];
      this.isMember[variables[a]] = 1;
    }
    mirror(size, entries);
  }

  /** A new copy of the lower triangle among these members. */
  among(members: Int32Array): Vec {
    const { variables, entries } = this;
    const placeOf = indexVector(this.parts.dimension);
    for (let a = 0; a < variables.length; a++) placeOf[variables[a]] = a;
    const places = members.map((j) => placeOf[j]);
    const out = vector(members.length ** 2);
    for (let a = 0; a < places.length; a++) {
      const row = places[a] * variables.length;
      for (let b = 0; b <= a; b++) out[a * places.length + b] = entries[row + places[b]];
    }
    return out;
  }

  /** The rows from `first` on, at least to the left of the diagonal. */
  private addRows(first: number, out: Vec): void {
    const { variables } = this;
    const newcomers = variables.subarray(first);
    for (const { part, groups } of this.fits) {
      groups.push(selectColumns(part.A, newcomers).dense!.data);
      withWorkspace(() => addLastGroup(groups, rowCurvature(part), out, variables.length));
    }
    for (const { Q, weight } of this.parts.quadratics)
      withWorkspace(() =>
        axpy(weight, selectColumns(selectRows(Q, newcomers), variables).dense!.data.values, out),
      );
  }
}

/** Adds LᵀW·[G₁ G₂ … L] to `out`, where L is the last group; of LᵀW·L only the lower triangle. */
function addLastGroup(groups: DenseData[], weights: Vec, out: Vec, stride: number): void {
  const last = groups.at(-1)!;
  const isEven = isConstant(weights);
  const values = isEven ? last.values : copyOf(last.values);
  for (let i = 0; !isEven && i < last.rows; i++)
    scale(weights[i], values.subarray(i * last.cols, (i + 1) * last.cols));
  const left = { values, offset: 0, rowStride: 1, colStride: last.cols };
  let offset = 0;
  for (const group of groups) {
    const right = { values: group.values, offset: 0, rowStride: group.cols, colStride: 1 };
    const block = { values: out, offset, rowStride: stride };
    gemm(last.cols, group.cols, last.rows, isEven ? weights[0] : 1, left, right, block, group === last);
    offset += group.cols;
  }
}
