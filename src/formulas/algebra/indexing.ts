// NumPy's subscripts: whole numbers, slices, None, arrays of whole numbers, and masks.
import { refuse } from '../errors.js';
import { positions } from './budget.js';
import {
  commonShape,
  constant,
  type Expression,
  matrixConstant,
  rearrange,
  sameShape,
  showShape,
  sizeOf,
  stretch,
} from './expression.js';
import { pickRows } from './sparse.js';

export interface Range {
  from?: number;
  to?: number;
  step?: number;
}

/** Null adds an axis. */
export type Subscript = Expression | Range | null;

const isArray = (item: Subscript): item is Expression => item !== null && 'shape' in item;

/** Zeros and ones, with an entry for each of the value's, which count as positions. */
export function looksLikeMask(item: Subscript, { shape }: Expression): boolean {
  if (!isArray(item) || item.isMask || item.linear || item.shape[0] !== shape[0] || shape[0] <= 2)
    return false;
  return item.offset.every((entry) => entry === 0 || entry === 1);
}

export function subscript(value: Expression, given: Subscript[]): Expression {
  const [only] = given;
  if (given.length === 1 && isArray(only) && only.isMask && sameShape(only.shape, value.shape)) {
    const chosen = trueEntries(only);
    return rearrange(value, [chosen.length], (k) => chosen[k]);
  }
  const spare = value.shape.length - given.filter((item) => item !== null).length;
  if (spare < 0) refuse(`there are too many indices for the shape ${showShape(value.shape)}`);
  const items: Subscript[] = [...given, ...Array.from({ length: spare }, () => ({}))];

  let axis = 0;
  const axes = items.map((item) => {
    if (item === null) return { shape: [1], picks: null, isArray: false };
    const length = value.shape[axis++];
    const picks = !isArray(item) ? rangePicks(item, length) : arrayPicks(item, length);
    return {
      shape: isArray(item) && !item.isMask ? item.shape : [picks.length],
      picks,
      isArray: isArray(item),
    };
  });
  const real = axes.filter(({ picks }) => picks);
  const [rows, cols] = [real[0]?.picks ?? Int32Array.of(0), real[1]?.picks ?? Int32Array.of(0)];
  const width = value.shape[1] ?? 1;
  if (real.length === 2 && real.every((item) => item.isArray && item.shape.length > 0)) {
    const shape = commonShape(real.map((item) => item.shape));
    const [i, j] = real.map(
      (item) => stretch(constant(item.shape, Float64Array.from(item.picks!)), shape).offset,
    );
    return rearrange(value, shape, (k) => i[k] * width + j[k]);
  }
  const shape = axes.flatMap((item) => item.shape);
  if (!value.sparse) {
    return rearrange(value, shape, (k) => rows[Math.floor(k / cols.length)] * width + cols[k % cols.length]);
  }
  const band = matrixConstant(pickRows(value.sparse, rows));
  if (sizeOf(shape) > 0 && sameShape(shape, band.shape) && cols.every((j, k) => j === k)) return band;
  return rearrange(band, shape, (k) => Math.floor(k / cols.length) * width + cols[k % cols.length]);
}

function rangePicks({ from, to, step = 1 }: Range, length: number): Int32Array {
  if (step === 0) refuse("a slice's step cannot be 0");
  const [low, high] = step > 0 ? [0, length] : [-1, length - 1];
  const clamped = (index: number) => Math.min(high, Math.max(low, index < 0 ? index + length : index));
  const first = from === undefined ? (step > 0 ? low : high) : clamped(from);
  const end = to === undefined ? (step > 0 ? high : low) : clamped(to);
  return positions(Math.max(0, Math.ceil((end - first) / step)), (k) => first + k * step);
}

function arrayPicks(index: Expression, length: number): Int32Array {
  if (index.linear) refuse('an index cannot depend on a variable');
  if (index.isMask) {
    if (sameShape(index.shape, [length])) return trueEntries(index);
    refuse(`a mask of the shape ${showShape(index.shape)} does not fit an axis of length ${length}`);
  }
  return positions(index.offset.length, (k) => {
    const entry = index.offset[k];
    if (!Number.isInteger(entry)) refuse(`an index must be a whole number, but is ${entry}`);
    if (entry < -length || entry >= length)
      refuse(`the index ${entry} is outside an axis of length ${length}; counting starts at 0`);
    return entry < 0 ? entry + length : entry;
  });
}

const trueEntries = ({ offset }: Expression) => positions(offset.length).filter((k) => offset[k] !== 0);
