import type { Cone } from '../../../../../catalog/types.js';
import { transposeSparse } from '../../../../../linalg/matrices/sparse-data.js';
import { matrixFrom, transpose } from '../../../../../linalg/matrix.js';
import type { Matrix, SparseData, Vec } from '../../../../../linalg/types.js';
import { vector } from '../../../../../linalg/workspace.js';
import { stackRows } from '../compressed.js';

/** A·x − apex lies in the cone. A semidefinite one is symmetric for every x. */
export interface ConeRows {
  A: Matrix;
  cone: Cone;
  apex: Vec;
}

/** One cone of the product, on `length` entries from `start`. */
export interface Group {
  kind: Cone['kind'];
  start: number;
  length: number;
  /** A power cone's exponent. */
  alpha: number;
}

/** The point of the exponential cone at which the barrier's gradient is minus the point. */
const EXPONENTIAL_CENTRE = [-0.8278383990656786, 0.8051020015847954, 1.290927709856958];

/** With this many entries for each variable, the matrices' rows are mostly short or empty, and are stored by columns. */
const TALL = 3;

export const sideOf = ({ length }: Group): number => Math.round(Math.sqrt(length));

/** All of a program's cones, on one vector: first the cones of vectors, then those of matrices. */
export class ConeLayout {
  readonly groups: Group[] = [];
  readonly size: number;
  /** The number of entries before the first matrix. */
  readonly vectorSize: number;
  /** Where each of the given parts begins. */
  readonly starts: number[] = [];
  readonly vectorRows: Matrix;
  readonly matrixRows: Matrix;
  readonly matrixData: SparseData;
  readonly apex: Vec;
  /** On the central path at μ = 1, as both slack and multiplier. */
  readonly centre: Vec;
  /** slack·multiplier = degree·μ on the central path. */
  readonly degree: number = 0;
  /** For use within one call. */
  readonly scratch: Vec;

  constructor(parts: readonly ConeRows[], dimension: number) {
    const [vectors, matrices] = [false, true].map((isMatrix) =>
      parts.filter(({ cone }) => (cone.kind === 'semidefinite') === isMatrix),
    );
    const [vectorData, matrixData] = [vectors, matrices].map((some) =>
      stackRows(
        some.map(({ A }) => A.toSparse()),
        dimension,
      ),
    );
    this.vectorRows = matrixFrom(vectorData);
    this.matrixData = matrixData;
    const isTall = matrixData.rows > TALL * dimension;
    this.matrixRows = isTall ? transpose(matrixFrom(transposeSparse(matrixData))) : matrixFrom(matrixData);
    this.vectorSize = this.vectorRows.rows;
    this.size = this.vectorSize + this.matrixRows.rows;
    this.apex = vector(this.size);
    this.centre = vector(this.size);
    this.scratch = vector(this.size);
    const next = [0, this.vectorSize];
    for (const { A, cone, apex } of parts) {
      const side = cone.kind === 'semidefinite' ? 1 : 0;
      this.starts.push(next[side]);
      this.apex.set(apex, next[side]);
      this.addGroups(cone, next[side], (next[side] += A.rows));
    }
    for (const group of this.groups) this.degree += writeCentre(group, this.centre);
  }

  ofKind(...kinds: Cone['kind'][]): Group[] {
    return this.groups.filter(({ kind }) => kinds.includes(kind));
  }

  /** Calls `visit` with each of the two matrices that has rows, and with its stretch of v. */
  forEachMatrix(v: Vec, visit: (A: Matrix, part: Vec) => void): void {
    if (this.vectorSize > 0) visit(this.vectorRows, v.subarray(0, this.vectorSize));
    if (this.vectorSize < this.size) visit(this.matrixRows, v.subarray(this.vectorSize));
  }

  private addGroups(cone: Cone, from: number, to: number): void {
    for (let start = from, k = 0; start < to; k++) {
      const length = 'sizes' in cone ? cone.sizes[k] : 'size' in cone ? cone.size ** 2 : 3;
      this.groups.push({ kind: cone.kind, start, length, alpha: 'alpha' in cone ? cone.alpha[k] : 0 });
      start += length;
    }
  }
}

/** Returns the cone's degree. */
function writeCentre(group: Group, centre: Vec): number {
  const { kind, start, alpha } = group;
  if (kind === 'semidefinite') {
    const n = sideOf(group);
    for (let i = 0; i < n; i++) centre[start + i * (n + 1)] = 1;
    return n;
  }
  if (kind === 'second-order') centre[start] = 1;
  else if (kind === 'rotated') centre[start] = centre[start + 1] = Math.SQRT1_2;
  else if (kind === 'exponential') centre.set(EXPONENTIAL_CENTRE, start);
  else [centre[start], centre[start + 1]] = [Math.sqrt(1 + alpha), Math.sqrt(2 - alpha)];
  return kind === 'exponential' || kind === 'power' ? 3 : 1;
}
