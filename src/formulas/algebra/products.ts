// Linear maps along an axis, and matrix products in which one factor is constant.
import { multiply } from '../../linalg/square.js';
import type { MatrixData, SparseData } from '../../linalg/types.js';
import { refuse } from '../errors.js';
import { numbers, spendOnKernel } from './budget.js';
import {
  constant,
  type Expression,
  matrixConstant,
  matrixOf,
  type Shape,
  shaped,
  showShape,
  transpose,
} from './expression.js';
import { combine, type Form, formOf, lengthOf, selectionOf } from './form.js';
import { allocate, product, sparseOf } from './sparse.js';

export function productShape(a: Shape, b: Shape): Shape {
  if (a.length === 0 || b.length === 0) refuse('@ needs vectors or matrices; use * with a number');
  if (a.at(-1) === b[0]) return [...a.slice(0, -1), ...b.slice(1)];
  const advice = a[0] === b[0] || a.at(-1) === b.at(-1) ? '; is a .T missing, or one too many?' : '';
  return refuse(
    `the shapes ${showShape(a)} and ${showShape(b)} do not fit for @, since ${a.at(-1)} is not ${b[0]}${advice}`,
  );
}

/** matrix·X, where `form` holds X row by row. */
export function applyMatrix(matrix: MatrixData, form: Form): Form {
  const width = lengthOf(form) / matrix.cols;
  const columns = width === 1 && matrix.rows > 1 && selectionOf(form);
  if (matrix.format === 'csr' || (form.linear && !columns))
    return combine(widened(sparseOf(matrix), width), form);
  const { rows, cols, values } = matrix;
  const offset = numbers(rows * width);
  if (form.offset.some(Boolean)) {
    spendOnKernel(rows * cols * width);
    multiply('AB', rows, width, cols, values, form.offset, offset);
  }
  return formOf(columns ? { format: 'block', rows, columns, values, factors: null } : null, offset);
}

/** The Kronecker product with an identity of this size. */
function widened(map: SparseData, width: number): SparseData {
  if (width === 1) return map;
  const wide = allocate(map.rows * width, map.cols * width, map.values.length * width);
  for (let row = 0, next = 0; row < wide.rows; wide.indptr[++row] = next) {
    const i = Math.floor(row / width);
    for (let k = map.indptr[i]; k < map.indptr[i + 1]; k++) {
      wide.indices[next] = map.indices[k] * width + (row % width);
      wide.values[next++] = map.values[k];
    }
  }
  return wide;
}

/** a @ b, where at least one is constant. */
export function linearProduct(a: Expression, b: Expression): Expression {
  const shape = productShape(a.shape, b.shape);
  if (a.sparse && b.sparse) return matrixConstant(product(sparseOf(a.sparse), sparseOf(b.sparse)));
  if (a.linear || (b.sparse && !a.linear)) return transpose(linearProduct(transpose(b), transpose(a)));
  const result = applyMatrix(matrixOf(a, a.shape.length === 2 ? a.shape[0] : 1), b);
  return result.linear ? shaped(shape, result) : constant(shape, result.offset);
}

/** Applies `map` to each column of a matrix (axis 0) or each row (axis 1), or to a vector. */
export function mapAlong(value: Expression, axis: number, map: SparseData): Expression {
  if (axis === 1) return transpose(mapAlong(transpose(value), 0, map));
  return shaped([map.rows, ...value.shape.slice(1)], applyMatrix(map, value));
}
