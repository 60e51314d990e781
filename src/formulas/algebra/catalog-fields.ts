// Forms as the fields of the catalog's terms and sets.
import type { MatrixData, Vec } from '../../linalg/types.js';
import { blockValues } from './block.js';
import { type Form, rowsOf, selectionOf, splitSigns } from './form.js';
import { denseValues, unionOf } from './sparse.js';

/** From this share of nonzeros on, dense storage is both smaller and faster. */
const DENSE_SHARE = 2 / 3;

/** The linear part as a matrix on the columns that it uses, of which there is at least one. */
export function matrixFields(form: Form): { A: MatrixData; indices: Int32Array } {
  if (form.linear?.format === 'block') {
    const { rows, columns } = form.linear;
    return {
      A: { format: 'dense', rows, cols: columns.length, values: blockValues(form.linear) },
      indices: columns,
    };
  }
  const sparse = rowsOf(form);
  const { columns, placeOf } = unionOf([form.linear ? sparse.indices : Int32Array.of(0)]);
  const [rows, cols] = [sparse.rows, columns.length];
  const A = { ...sparse, cols, indices: sparse.indices.map(placeOf) };
  const isDense = A.values.length >= DENSE_SHARE * rows * cols;
  return { A: isDense ? { format: 'dense', rows, cols, values: denseValues(A) } : A, indices: columns };
}

/** r = Ax − b, without an A that is the identity or a b that is 0. */
export function residualFields(r: Form): { A?: MatrixData; b?: Vec; indices: Int32Array } {
  const indices = selectionOf(r);
  const b = r.offset.some(Boolean) ? r.offset.map((value) => 0 - value) : undefined;
  return { ...(indices ? { indices } : matrixFields(r)), b };
}

/** The same for a function that is blind to the signs of r. */
export const evenFields = (r: Form) => residualFields(splitSigns(r).unsigned);

/** A and the labels with z's linear part = −labels·Ax. */
export function classifierFields(z: Form) {
  const { signs, unsigned } = splitSigns(z);
  return { ...matrixFields(unsigned), labels: signs.map((sign) => -sign) };
}

export const isUniform = (values: Vec) => values.every((value) => value === values[0]);

export function weightFields(weights: Vec, factor = 1): { weight: number; rowWeights?: Vec } {
  return isUniform(weights) ? { weight: factor * weights[0] } : { weight: factor, rowWeights: weights };
}
