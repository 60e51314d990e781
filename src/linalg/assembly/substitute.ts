// Solves with the factor of ldl.ts.
import { Factor, lengthOf, slot, subtract } from './factor';
import { at, index, laneSum, mulAdd, read, readPair, write, writePair } from './simd';

function forwardPanel(l: usize, rows: usize, width: i32, height: i32, x: usize): void {
  const known = at(x, index(rows, 0));
  for (let i = 1; i < height; i++) {
    const row = at(l, i * width);
    const count = min(i, width);
    let sum = f64x2.splat(0);
    for (let k = 0; k + 1 < count; k += 2) sum = mulAdd(v128.load(at(row, k)), v128.load(at(known, k)), sum);
    subtract(
      x,
      index(rows, i),
      laneSum(sum) + (count & 1 ? read(row, count - 1) * read(known, count - 1) : 0),
    );
  }
}

/** Four columns at a time. Lanes past the panel's width are summed too, and then left unused. */
function backwardPanel(l: usize, rows: usize, width: i32, height: i32, x: usize): void {
  const own = at(x, index(rows, 0));
  for (let to = width, from = (width - 1) & ~3; to > 0; to = from, from -= 4) {
    let left = f64x2.splat(0);
    let right = left;
    for (let i = to; i < height; i++) {
      const known = v128.load64_splat(at(x, index(rows, i)));
      left = mulAdd(v128.load(at(l, i * width + from)), known, left);
      right = mulAdd(v128.load(at(l, i * width + from), 16), known, right);
    }
    writePair(own, from, to, f64x2.sub(readPair(own, from, to), left));
    if (from + 2 < to) writePair(own, from + 2, to, f64x2.sub(readPair(own, from + 2, to), right));
    for (let i = to - 1; i > from; i--) {
      for (let k = from; k < i; k++) subtract(own, k, read(l, i * width + k) * read(own, i));
    }
  }
}

export function solveFactored(address: usize, b: usize): void {
  const f = changetype<Factor>(address);
  const x = f.permuted;
  const values = f.values;
  const rows = f.rows;
  const rowStart = f.rowStart;
  const pivots = f.pivots;
  const size = index(f.firstColumn, f.panelCount);
  for (let k = 0; k < size; k++) write(x, k, read(pivots, k) == 0 ? 0 : read(b, index(f.order, k)));
  for (let k = 0; k < f.narrowCount; k++) {
    const known = read(x, k);
    for (let p = index(rowStart, k) + 1, end = index(rowStart, k + 1); p < end; p++)
      subtract(x, index(rows, p), read(values, p) * known);
  }
  for (let s = f.narrowCount; s < f.panelCount; s++) {
    const l = at(values, index(f.valueStart, s));
    forwardPanel(l, slot(rows, index(rowStart, s)), lengthOf(f.firstColumn, s), lengthOf(rowStart, s), x);
  }
  for (let k = 0; k < size; k++) write(x, k, read(pivots, k) == 0 ? 0 : read(x, k) / read(pivots, k));
  for (let s = f.panelCount - 1; s >= f.narrowCount; s--) {
    const l = at(values, index(f.valueStart, s));
    backwardPanel(l, slot(rows, index(rowStart, s)), lengthOf(f.firstColumn, s), lengthOf(rowStart, s), x);
  }
  for (let k = f.narrowCount - 1; k >= 0; k--) {
    let entry = read(x, k);
    for (let p = index(rowStart, k + 1) - 1, top = index(rowStart, k); p > top; p--)
      entry -= read(values, p) * read(x, index(rows, p));
    write(x, k, entry);
  }
  for (let k = 0; k < size; k++) write(b, index(f.order, k), read(x, k));
}
