// Rows of trace(Fp·Z·Fq·W), by the table of ../native/traces.c.
import { setIndex } from './factor';
import { at, index, laneSum, mulAdd, read, write } from './simd';

/** `count` if the line is not among the first `count`. */
function slotOf(line: i32, lines: usize, count: i32): i32 {
  let slot = 0;
  while (slot < count && index(lines, slot) != line) slot++;
  return slot;
}

function include(line: i32, lines: usize, count: i32): i32 {
  if (slotOf(line, lines, count) < count) return count;
  setIndex(lines, count, line);
  return count + 1;
}

function addLine(value: f64, line: usize, n: i32, column: usize, width: i32): void {
  for (let k = 0; k < n; k++) write(column, k * width, read(column, k * width) + value * read(line, k));
}

/** Does every second row of the list from <= r < to. `table` and `lines` are room to work in. */
export function addTraces(
  n: i32,
  starts: usize,
  is: usize,
  js: usize,
  values: usize,
  z: usize,
  w: usize,
  addresses: usize,
  out: usize,
  list: usize,
  from: i32,
  to: i32,
  table: usize,
  lines: usize,
): void {
  for (let r = from; r < to; r += 2) {
    const p = index(list, r);
    let count = 0;
    for (let e = index(starts, p); e < index(starts, p + 1); e++)
      count = include(index(js, e), lines, include(index(is, e), lines, count));
    const width = 2 * count;
    for (let slot = 0; slot < count; slot++) {
      const line = at(z, index(lines, slot) * n);
      for (let k = 0; k < n; k++) v128.store(at(table, k * width + 2 * slot), v128.load64_zero(at(line, k)));
    }
    for (let e = index(starts, p); e < index(starts, p + 1); e++) {
      const i = index(is, e);
      const j = index(js, e);
      addLine(read(values, e), at(w, j * n), n, at(table, 2 * slotOf(i, lines, count) + 1), width);
      addLine(read(values, e), at(w, i * n), n, at(table, 2 * slotOf(j, lines, count) + 1), width);
    }
    const first = <i32>((<i64>p * (p + 1)) >> 1);
    for (let q = 0, e = 0; q <= p; q++) {
      let total = f64x2.splat(0);
      for (const end = index(starts, q + 1); e < end; e++) {
        const k = at(table, index(is, e) * width);
        const l = at(table, index(js, e) * width);
        let sum = f64x2.splat(0);
        for (let g: usize = 0; g < at(0, width); g += 16) {
          const pair = v128.load(l + g);
          sum = mulAdd(v128.load(k + g), f64x2.shuffle(pair, pair, 1, 0), sum);
        }
        total = mulAdd(v128.load64_splat(at(values, e)), sum, total);
      }
      const address = index(addresses, first + q);
      write(out, address, read(out, address) + laneSum(total));
    }
  }
}
