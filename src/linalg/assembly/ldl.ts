// Supernodal L·D·Lᵀ: the method of ../native/ldl.c, in tiles of four rows by two pairs of columns.
import { Factor, lengthOf, setIndex, slot, subtract } from './factor';
import { at, index, mulAdd, read, write } from './simd';

const NONE = -1;
const LOST_PIVOT = 4 * f64.EPSILON;
const LEAST_PIVOT = 1e-14;
const WORK_BETWEEN_CHECKS = 1 << 22;
/** Smaller updates are faster entry by entry. */
const TILED_WORK = 48;
const STRIP_WIDTH = 4;

/** Returns 1/pivot, or 0 for a dropped node. */
function settlePivot(f: Factor, k: i32): f64 {
  const magnitude = read(f.magnitudes, k);
  if (magnitude == Infinity) {
    write(f.pivots, k, 0);
    return 0;
  }
  const sign: f64 = index(f.order, k) < f.positiveCount ? 1 : -1;
  if (!(sign * read(f.pivots, k) > LOST_PIVOT * magnitude)) {
    const size = max(abs(read(f.pivots, k)), LEAST_PIVOT * magnitude);
    write(f.pivots, k, sign * (size > 0 ? size : 1));
    setIndex(f.replaced, 0, index(f.replaced, 0) + 1);
  }
  return 1 / read(f.pivots, k);
}

/** Returns the work done. */
function eliminateNarrow(f: Factor, k: i32): i32 {
  const values = f.values;
  const top = index(f.rowStart, k) + 1;
  const end = index(f.rowStart, k + 1);
  const inverse = inline.always(settlePivot(f, k));
  let target = slot(f.targets, index(f.targetStart, k));
  for (let q = top; q < end; q++) {
    const entry = read(values, q);
    const l = entry * inverse;
    write(values, q, l);
    subtract(f.pivots, index(f.rows, q), entry * l);
    subtract(f.magnitudes, index(f.rows, q), -abs(entry * l));
    for (let p = top; p < q; p++, target += 4) subtract(values, index(target, 0), entry * read(values, p));
  }
  return (end - top + 2) * (end - top + 2);
}

/** Writes a stretch of row `row` of L·D to out[0], out[step], …, and takes its share from that row's pivot. */
function scaleRow(f: Factor, l: usize, pivots: usize, depth: i32, row: i32, out: usize, step: i32): void {
  let sum: f64 = 0;
  let magnitude: f64 = 0;
  for (let k = 0; k < depth; k++) {
    const scaled = read(l, k) * read(pivots, k);
    write(out, k * step, scaled);
    sum += read(l, k) * scaled;
    magnitude += abs(read(l, k) * scaled);
  }
  subtract(f.pivots, row, sum);
  subtract(f.magnitudes, row, -magnitude);
}

function subtractPair(c: usize, column: i32, amounts: v128): void {
  v128.store(at(c, column), f64x2.sub(v128.load(at(c, column)), amounts));
}

function subtractPairs(f: Factor, row: i32, left: i32, lefts: v128, right: i32, rights: v128): void {
  const c = at(f.values, index(f.rowAddress, row));
  subtractPair(c, left, lefts);
  if (right != NONE) subtractPair(c, right, rights);
}

/** Subtracts from the pairs of columns that begin at `left` and `right`, in the `height` rows of `l`. */
function subtractTiles(
  f: Factor,
  l: usize,
  stride: i32,
  depth: i32,
  rows: usize,
  height: i32,
  left: i32,
  right: i32,
): void {
  const scaledRows = f.scaled;
  for (let i = 0; i < height; i += 4) {
    const a0 = at(l, i * stride);
    const a1 = at(l, min(i + 1, height - 1) * stride);
    const a2 = at(l, min(i + 2, height - 1) * stride);
    const a3 = at(l, min(i + 3, height - 1) * stride);
    let left0 = f64x2.splat(0);
    let left1 = left0,
      left2 = left0,
      left3 = left0,
      right0 = left0,
      right1 = left0,
      right2 = left0,
      right3 = left0;
    for (let k: usize = 0, end = at(0, depth); k < end; k += 8) {
      const lefts = v128.load(scaledRows + 4 * k);
      const rights = v128.load(scaledRows + 4 * k, 16);
      let entry = v128.load64_splat(a0 + k);
      left0 = mulAdd(entry, lefts, left0);
      right0 = mulAdd(entry, rights, right0);
      entry = v128.load64_splat(a1 + k);
      left1 = mulAdd(entry, lefts, left1);
      right1 = mulAdd(entry, rights, right1);
      entry = v128.load64_splat(a2 + k);
      left2 = mulAdd(entry, lefts, left2);
      right2 = mulAdd(entry, rights, right2);
      entry = v128.load64_splat(a3 + k);
      left3 = mulAdd(entry, lefts, left3);
      right3 = mulAdd(entry, rights, right3);
    }
    inline.always(subtractPairs(f, index(rows, i), left, left0, right, right0));
    if (i + 1 < height) inline.always(subtractPairs(f, index(rows, i + 1), left, left1, right, right1));
    if (i + 2 < height) inline.always(subtractPairs(f, index(rows, i + 2), left, left2, right, right2));
    if (i + 3 < height) inline.always(subtractPairs(f, index(rows, i + 3), left, left3, right, right3));
  }
}

/**
 * Subtracts L·D·Lᵀ of `depth` finished columns from the panel that starts at column `first`. The first `count` of the
 * `height` rows lie in its columns. These are covered by pairs, whose other lane subtracts zero, even past a row's end.
 */
function update(
  f: Factor,
  l: usize,
  pivots: usize,
  rows: usize,
  stride: i32,
  depth: i32,
  height: i32,
  count: i32,
  first: i32,
): void {
  const scaled = f.scaled;
  if (count == 1 || height * count * depth < TILED_WORK) {
    for (let p = 0; p < count; p++) {
      scaleRow(f, at(l, p * stride), pivots, depth, index(rows, p), scaled, 1);
      const column = at(f.values, index(rows, p) - first);
      for (let q = p + 1; q < height; q++) {
        let sum: f64 = 0;
        for (let k = 0; k < depth; k++) sum += read(l, q * stride + k) * read(scaled, k);
        subtract(column, index(f.rowAddress, index(rows, q)), sum);
      }
    }
    return;
  }
  for (let p = 0; p < count;) {
    const top = p + 1;
    const left = index(rows, p) - first;
    let right = NONE;
    for (let k = 0; k < 2 * depth; k++) v128.store(at(scaled, 2 * k), f64x2.splat(0));
    for (; p < count; p++) {
      const column = index(rows, p) - first;
      if (right == NONE && column >= left + 2) right = column;
      if (right != NONE && column >= right + 2) break;
      const lane = right == NONE ? column - left : 2 + column - right;
      scaleRow(f, at(l, p * stride), pivots, depth, column + first, at(scaled, lane), 4);
    }
    subtractTiles(f, at(l, top * stride), stride, depth, slot(rows, top), height - top, left, right);
  }
}

function queue(f: Factor, source: i32, row: i32): void {
  if (row == index(f.rowStart, source + 1)) return;
  const target = index(f.panelOf, index(f.rows, row));
  setIndex(f.nextRow, source, row);
  setIndex(f.nextWaiting, source, index(f.waiting, target));
  setIndex(f.waiting, target, source);
}

/** Returns the work done. */
function updateFrom(f: Factor, target: i32, source: i32): i32 {
  const width = lengthOf(f.firstColumn, source);
  const from = index(f.nextRow, source);
  const end = index(f.rowStart, source + 1);
  let to = from + 1;
  while (to < end && index(f.rows, to) < index(f.firstColumn, target + 1)) to++;
  queue(f, source, to);
  const l = at(f.values, index(f.valueStart, source) + (from - index(f.rowStart, source)) * width);
  const pivots = at(f.pivots, index(f.firstColumn, source));
  update(f, l, pivots, slot(f.rows, from), width, width, end - from, to - from, index(f.firstColumn, target));
  return (end - from) * (to - from) * width;
}

/** Turns an updated panel into its columns of L, a strip at a time. */
function eliminate(f: Factor, panel: i32, width: i32): void {
  const first = index(f.firstColumn, panel);
  const height = lengthOf(f.rowStart, panel);
  const values = at(f.values, index(f.valueStart, panel));
  const scaled = f.scaled;
  for (let strip = 0; strip < width; strip += STRIP_WIDTH) {
    const count = min(STRIP_WIDTH, width - strip);
    const rows = slot(f.rows, index(f.rowStart, panel) + strip);
    if (strip > 0)
      update(
        f,
        at(values, strip * width),
        at(f.pivots, first),
        rows,
        width,
        strip,
        height - strip,
        count,
        first,
      );
    for (let known = 0; known < count; known++) {
      const j = strip + known;
      scaleRow(f, at(values, j * width + strip), at(f.pivots, first + strip), known, first + j, scaled, 1);
      const inverse = settlePivot(f, first + j);
      for (let i = j + 1; i < height; i++) {
        const row = at(values, i * width + strip);
        let entry = read(row, known);
        for (let k = 0; k < known; k++) entry -= read(row, k) * read(scaled, k);
        write(row, known, entry * inverse);
      }
    }
  }
}

export function factorPanels(address: usize, panel: i32): i32 {
  const f = changetype<Factor>(address);
  let work: i64 = 0;
  for (; panel < f.narrowCount && work < WORK_BETWEEN_CHECKS; panel++) work += eliminateNarrow(f, panel);
  for (; panel < f.panelCount && work < WORK_BETWEEN_CHECKS; panel++) {
    const width = lengthOf(f.firstColumn, panel);
    const top = index(f.rowStart, panel);
    for (let p = top, end = index(f.rowStart, panel + 1); p < end; p++)
      setIndex(f.rowAddress, index(f.rows, p), index(f.valueStart, panel) + (p - top) * width);
    for (let source = index(f.waiting, panel); source != NONE;) {
      const following = index(f.nextWaiting, source);
      work += updateFrom(f, panel, source);
      source = following;
    }
    eliminate(f, panel, width);
    queue(f, panel, top + width);
  }
  return panel;
}
