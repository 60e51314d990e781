// Both operands are packed into panels of four lines, and each 4×4 tile of C is summed in eight registers.
import { at, index, mulAdd, read, readPair, write, writePair } from './simd';

/** Rows of A that stay in the second-level cache; ../kernels/wasm-blocks.ts reserves room for them. */
const BLOCK_ROWS = 64;

/** Copies lines from <= i < to into panels, each holding four lines' entries depth by depth. */
export function pack(
  values: usize,
  lineStride: i32,
  depthStride: i32,
  lines: usize,
  depths: usize,
  from: i32,
  to: i32,
  k: i32,
  weights: usize,
  packed: usize,
): void {
  // Sixteen depths at a time suits either layout of the operand.
  for (let first = 0; first < k; first += 16) {
    for (let i = from; i < to; i++) {
      const line = at(values, (lines ? index(lines, i) : i) * lineStride);
      const target = at(packed, ((i - from) & ~3) * k + ((i - from) & 3));
      for (let p = first, end = min(first + 16, k); p < end; p++) {
        const value = read(line, (depths ? index(depths, p) : p) * depthStride);
        write(target, 4 * p, weights ? value * read(weights, p) : value);
      }
    }
  }
}

function addToRow(c: usize, width: i32, alpha: v128, left: v128, right: v128): void {
  if (width > 0) writePair(c, 0, width, mulAdd(alpha, left, readPair(c, 0, width)));
  if (width > 2) writePair(c, 2, width, mulAdd(alpha, right, readPair(c, 2, width)));
}

/** Row r < rows of the tile is written up to column min(cols, firstWidth + r). */
function addTile(
  a: usize,
  b: usize,
  k: i32,
  alpha: f64,
  c: usize,
  stride: i32,
  rows: i32,
  cols: i32,
  firstWidth: i32,
): void {
  let left0 = f64x2.splat(0);
  let left1 = left0,
    left2 = left0,
    left3 = left0,
    right0 = left0,
    right1 = left0,
    right2 = left0,
    right3 = left0;
  for (const end = at(a, 4 * k); a < end; a += 32, b += 32) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load64_splat(a);
    left0 = mulAdd(factor, left, left0);
    right0 = mulAdd(factor, right, right0);
    factor = v128.load64_splat(a, 8);
    left1 = mulAdd(factor, left, left1);
    right1 = mulAdd(factor, right, right1);
    factor = v128.load64_splat(a, 16);
    left2 = mulAdd(factor, left, left2);
    right2 = mulAdd(factor, right, right2);
    factor = v128.load64_splat(a, 24);
    left3 = mulAdd(factor, left, left3);
    right3 = mulAdd(factor, right, right3);
  }
  const alphas = f64x2.splat(alpha);
  addToRow(c, min(cols, firstWidth), alphas, left0, right0);
  if (rows > 1) addToRow(at(c, stride), min(cols, firstWidth + 1), alphas, left1, right1);
  if (rows > 2) addToRow(at(c, 2 * stride), min(cols, firstWidth + 2), alphas, left2, right2);
  if (rows > 3) addToRow(at(c, 3 * stride), min(cols, firstWidth + 3), alphas, left3, right3);
}

/** Multiplies every second block of A's rows, from block `part` on, by the packed B. */
export function multiplyRows(
  values: usize,
  lineStride: i32,
  depthStride: i32,
  lines: usize,
  depths: usize,
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  packedB: usize,
  c: usize,
  stride: i32,
  lower: bool,
  part: i32,
  packedA: usize,
): void {
  for (let first = part * BLOCK_ROWS; first < m; first += 2 * BLOCK_ROWS) {
    const end = min(first + BLOCK_ROWS, m);
    pack(values, lineStride, depthStride, lines, depths, first, end, k, 0, packedA);
    const cols = lower ? min(n, end) : n;
    for (let j = 0; j < cols; j += 4) {
      for (let i = lower ? max(first, j) : first; i < end; i += 4) {
        const a = at(packedA, (i - first) * k);
        addTile(
          a,
          at(packedB, j * k),
          k,
          alpha,
          at(c, i * stride + j),
          stride,
          end - i,
          n - j,
          lower ? i - j + 1 : 4,
        );
      }
    }
  }
}
