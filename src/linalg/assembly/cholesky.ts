import { addRow } from './dense';
import { at, PLAIN, read, write } from './simd';
import { dot } from './vector';

/** Entry j of `row` less its products with row j, over the panel's columns before j. */
function remainder(row: usize, pivotRow: usize, from: i32, j: i32): f64 {
  let rest = read(row, j);
  for (let p = from; p < j; p++) rest -= read(row, p) * read(pivotRow, p);
  return rest;
}

/** Forward substitution in the panel's columns, for rows first <= i < end. */
export function solvePanelRows(a: usize, n: i32, from: i32, to: i32, first: i32, end: i32): void {
  // Eight rows take each column together, so that their divisions overlap.
  for (let block = first; block < end; block += 8) {
    for (let j = from; j < to; j++) {
      const pivotRow = at(a, j * n);
      for (let i = block; i < min(block + 8, end); i++) {
        write(a, i * n + j, remainder(at(a, i * n), pivotRow, from, j) / read(pivotRow, j));
      }
    }
  }
}

export function factorTriangle(a: usize, n: i32, from: i32, to: i32, diagonal: usize, tolerance: f64): i32 {
  let replaced = 0;
  for (let j = from; j < to; j++) {
    solvePanelRows(a, n, from, j, j, j + 1);
    const row = at(a, j * n);
    const size = abs(read(diagonal, j));
    let pivot = remainder(row, row, from, j);
    if (!(pivot > tolerance * size)) {
      pivot = size > 0 ? size : 1;
      replaced++;
    }
    write(row, j, sqrt(pivot));
  }
  return replaced;
}

export function choleskySolve(l: usize, n: i32, x: usize): void {
  for (let i = 0; i < n; i++) write(x, i, (read(x, i) - dot(PLAIN, i, at(l, i * n), x)) / read(l, i * n + i));
  for (let i = n - 1; i >= 0; i--) {
    write(x, i, read(x, i) / read(l, i * n + i));
    addRow(PLAIN, at(l, i * n), i, read(x, i), -1, x);
  }
}
