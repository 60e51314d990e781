// The value of a part of a formula: a form with a shape, row by row.
import { transposeSparse } from '../../linalg/matrices/sparse-data.js';
import type { MatrixData, SparseData, Vec } from '../../linalg/types.js';
import { refuse } from '../errors.js';
import { numbers, positions, spend } from './budget.js';
import { type Form, formOf, pick } from './form.js';
import { denseValues } from './sparse.js';

/** [], [n] or [m, n]. */
export type Shape = readonly number[];

export interface Expression extends Form {
  readonly shape: Shape;
  /** A sparse constant. Its `offset` is made on first use, which products and transposes avoid. */
  readonly sparse?: SparseData;
  /** True and false, as comparing constants gives. It indexes as a mask. */
  readonly isMask?: boolean;
  /** From a dataset. */
  readonly columnNames?: string[];
}

export const sizeOf = (shape: Shape) => shape.reduce((size, length) => size * length, 1);

export const sameShape = (a: Shape, b: Shape) => a.length === b.length && a.every((n, k) => n === b[k]);

export const showShape = (shape: Shape) => `(${shape.join(', ')}${shape.length === 1 ? ',' : ''})`;

export function shaped(shape: Shape, { linear, offset }: Form): Expression {
  if (shape.length > 2) refuse(`the shape would be ${showShape(shape)}, but arrays have at most two axes`);
  if (sizeOf(shape) === 0) refuse(`the shape would be ${showShape(shape)}, which has no entries`);
  return { shape, linear, offset };
}

export const constant = (shape: Shape, values: Vec) => shaped(shape, formOf(null, values));

export const scalar = (value: number) => constant([], Float64Array.of(value));

export function matrixConstant(matrix: MatrixData): Expression {
  const shape = [matrix.rows, matrix.cols];
  if (matrix.format === 'dense') return constant(shape, matrix.values);
  let dense: Vec | undefined;
  return {
    shape,
    linear: null,
    sparse: matrix,
    get offset() {
      return (dense ??= denseValues(matrix));
    },
  };
}

/** A constant as a matrix of this many rows. */
export function matrixOf(value: Expression, rows: number): MatrixData {
  return value.sparse ?? { format: 'dense', rows, cols: sizeOf(value.shape) / rows, values: value.offset };
}

/** Entry k of the result is entry source(k) of `value`, or 0 where that is −1. */
export function rearrange(value: Form, shape: Shape, source: (k: number) => number): Expression {
  return shaped(shape, pick(value, positions(sizeOf(shape), source)));
}

export function transpose(value: Expression): Expression {
  if (value.shape.length < 2) return value;
  if (value.sparse) {
    spend(value.sparse.values.length + value.sparse.cols);
    return matrixConstant(transposeSparse(value.sparse));
  }
  const [m, n] = value.shape;
  if (value.linear) return rearrange(value, [n, m], (k) => (k % m) * n + Math.floor(k / m));
  const [source, values] = [value.offset, numbers(m * n)];
  for (let i = 0; i < m; i++) for (let j = 0; j < n; j++) values[j * m + i] = source[i * n + j];
  return constant([n, m], values);
}

/** NumPy's rule. */
export function commonShape(shapes: Shape[]): Shape {
  const axes = shapes.reduce((most, shape) => Math.max(most, shape.length), 0);
  return Array.from({ length: axes }, (_, k) => {
    const lengths = new Set(shapes.map((shape) => shape.at(k - axes) ?? 1).filter((length) => length !== 1));
    if (lengths.size <= 1) return [...lengths, 1][0];
    const [a, b] = shapes;
    const advice =
      shapes.length === 2 && a.length !== b.length && a[0] === b[0]
        ? '; a vector lines up with each row, so write v[:, None] to line it up with each column. Note that * is entry by entry, and @ is the matrix product'
        : '';
    return refuse(
      `the shapes ${shapes.slice(0, 4).map(showShape).join(' and ')} do not fit together${advice}`,
    );
  });
}

/** `shape` is one that `commonShape` gave. */
export function stretch(value: Expression, shape: Shape): Expression {
  if (sameShape(value.shape, shape)) return value;
  const [rows, cols] = [value.shape.at(-2) ?? 1, value.shape.at(-1) ?? 1];
  const width = shape.at(-1)!;
  return rearrange(value, shape, (k) => (Math.floor(k / width) % rows) * cols + (k % cols));
}

export function squareSize({ shape }: Expression, what: string): number {
  if (shape.length === 2 && shape[0] === shape[1]) return shape[0];
  return refuse(`${what} needs a square matrix, but the shape is ${showShape(shape)}`);
}
