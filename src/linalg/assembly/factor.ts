// `SparseFactor` of ../kernels/sparse-types.ts, as ../kernels/wasm-sparse.ts lays it out.
import { at, index } from './simd';

@unmanaged
export class Factor {
  panelCount: i32;
  narrowCount: i32;
  positiveCount: i32;
  order: usize;
  firstColumn: usize;
  rowStart: usize;
  rows: usize;
  valueStart: usize;
  panelOf: usize;
  targetStart: usize;
  targets: usize;
  values: usize;
  pivots: usize;
  magnitudes: usize;
  waiting: usize;
  nextWaiting: usize;
  nextRow: usize;
  rowAddress: usize;
  replaced: usize;
  permuted: usize;
  /** Room for four scaled rows of a panel. */
  scaled: usize;
}

export function slot(list: usize, i: i32): usize {
  return list + ((<usize>i) << 2);
}

export function setIndex(list: usize, i: i32, value: i32): void {
  store<i32>(slot(list, i), value);
}

export function subtract(array: usize, i: i32, amount: f64): void {
  store<f64>(at(array, i), load<f64>(at(array, i)) - amount);
}

export function lengthOf(starts: usize, i: i32): i32 {
  return index(starts, i + 1) - index(starts, i);
}
