// Products and factorisations of dense row-major matrices.
import { requireIndices, requireLength } from './checks.js';
import { checkInterrupt } from './interrupt.js';
import { kernels } from './kernels/index.js';
import { MAX_DEPTH, PANEL_WIDTH, TILE, type BlockProduct, type Operand } from './kernels/types.js';
import type { DenseData, Vec } from './types.js';
import { indexVector, inKernelMemory, offerSpareCore, resident, vector } from './workspace.js';

/** Entry (i, j) is values[offset + i·rowStride + j·colStride]. Swapping the strides transposes it. */
export interface Strided {
  values: Vec;
  offset: number;
  rowStride: number;
  colStride: number;
}

/** A product with fewer multiplications is over too soon to ask whether to stop. */
const INTERRUPT_WORK = 1 << 20;

/**
 * C += alpha·A·B, with A m×k, B k×n and C m×n. C has colStride 1 and shares no entry with A or B.
 * With `lower`, only the entries of C with j <= i are touched.
 */
export function gemm(
  m: number,
  n: number,
  k: number,
  alpha: number,
  A: Strided,
  B: Strided,
  C: Omit<Strided, 'colStride'>,
  lower = false,
): void {
  if (m <= 0 || n <= 0 || k <= 0) return;
  requireBlock(A, m, k, A.colStride);
  requireBlock(B, k, n, B.colStride);
  requireBlock(C, m, n, 1);
  const a = operand(A.values, A.offset, A.rowStride, A.colStride);
  const b = operand(B.values, B.offset, B.colStride, B.rowStride);
  const { values: c, offset: cOffset, rowStride: cStride } = C;
  const product = { m, n, k, alpha, a, b, weights: null, c, cOffset, cStride, lower };
  for (let p = 0; p < k; p += MAX_DEPTH) {
    product.k = Math.min(MAX_DEPTH, k - p);
    addBlockProduct(product);
    a.offset += MAX_DEPTH * a.depthStride;
    b.offset += MAX_DEPTH * b.depthStride;
  }
}

function requireBlock(
  block: Omit<Strided, 'colStride'>,
  rows: number,
  cols: number,
  colStride: number,
): void {
  const { values, offset, rowStride } = block;
  if (Math.min(offset, rowStride, colStride) < 0) throw new RangeError('Negative offset or stride');
  requireLength(values, offset + (rows - 1) * rowStride + (cols - 1) * colStride + 1);
}

function operand(values: Vec, offset: number, lineStride: number, depthStride: number): Operand {
  return { values, offset, lineStride, depthStride, lines: null, depths: null };
}

function fromLine(side: Operand, first: number): Operand {
  if (side.lines) return { ...side, lines: side.lines.subarray(first) };
  return { ...side, offset: side.offset + first * side.lineStride };
}

/** Takes a large C in square tiles, so that no kernel call is long. */
function addBlockProduct(product: BlockProduct): void {
  const { m, n, a, b, cOffset, cStride, lower } = product;
  if (m <= TILE && n <= TILE) return addTile(product);
  for (let i = 0; i < m; i += TILE) {
    for (let j = 0; j < n && (j <= i || !lower); j += TILE) {
      addTile({
        ...product,
        m: Math.min(TILE, m - i),
        n: Math.min(TILE, n - j),
        a: fromLine(a, i),
        b: fromLine(b, j),
        cOffset: cOffset + i * cStride + j,
        lower: lower && i === j,
      });
    }
  }
}

function addTile(product: BlockProduct): void {
  const work = product.m * product.n * product.k;
  if (work >= INTERRUPT_WORK) checkInterrupt();
  offerSpareCore(work);
  kernels.addBlockProduct(product);
}

/** Adds the lower triangle of AᵀWA, on the given columns of A, to the square `out`. */
export function addGram(data: DenseData, rowWeights: Vec | null, columns: Int32Array | null, out: Vec): void {
  requireLength(data.values, data.rows * data.cols);
  const lines = { ...operand(data.values, 0, 1, data.cols), lines: columns };
  addWeightedGram(lines, lines, data.cols, data.rows, rowWeights, out);
}

/** Adds the block of AᵀWA whose rows are A's columns `left`, and whose columns are A's columns `right`. */
export function addCrossGram(
  data: DenseData,
  rowWeights: Vec | null,
  left: Int32Array,
  right: Int32Array,
  out: Vec,
): void {
  requireLength(data.values, data.rows * data.cols);
  const [a, b] = [left, right].map((lines) => ({ ...operand(data.values, 0, 1, data.cols), lines }));
  addWeightedGram(a, b, data.cols, data.rows, rowWeights, out);
}

/** Adds the lower triangle of AWAᵀ, on the given rows of A, to the square `out`. */
export function addRowGram(
  data: DenseData,
  columnWeights: Vec | null,
  rows: Int32Array | null,
  out: Vec,
): void {
  requireLength(data.values, data.rows * data.cols);
  const lines = { ...operand(data.values, 0, data.cols, 1), lines: rows };
  addWeightedGram(lines, lines, data.rows, data.cols, columnWeights, out);
}

/** Both operands read the same values. If they are one, only the lower triangle is added. */
function addWeightedGram(
  a: Operand,
  b: Operand,
  lineCount: number,
  depth: number,
  w: Vec | null,
  out: Vec,
): void {
  const m = a.lines?.length ?? lineCount;
  const n = b.lines?.length ?? lineCount;
  requireIndices(a.lines, lineCount);
  requireIndices(b.lines, lineCount);
  requireLength(w, depth);
  requireLength(out, m * n);
  if (m * n === 0) return;
  inKernelMemory(out, (c) => {
    const depths = indexVector(Math.min(depth, MAX_DEPTH));
    const weights = vector(depths.length);
    const values = resident(a.values);
    const product = {
      m,
      n,
      k: 0,
      alpha: 1,
      a: { ...a, values, depths },
      b: { ...b, values, depths },
      weights,
      c,
      cOffset: 0,
      cStride: n,
      lower: a === b,
    };
    for (let p = 0; p < depth;) {
      for (product.k = 0; p < depth && product.k < MAX_DEPTH; p++) {
        if (w?.[p] === 0) continue;
        depths[product.k] = p;
        weights[product.k++] = w ? w[p] : 1;
      }
      if (product.k > 0) addBlockProduct(product);
    }
  });
}

/**
 * Overwrites the lower triangle of `a` with L, where L·Lᵀ = a; the upper triangle is left alone.
 * A pivot that is negative or lost to rounding is replaced by the size of its own diagonal entry (or by 1),
 * which adds to that entry only. Returns how many were replaced.
 */
export function cholesky(a: Vec, n: number): number {
  requireLength(a, n * n);
  if (n === 0) return 0;
  return inKernelMemory(a, (values) => {
    const diagonal = vector(n);
    for (let j = 0; j < n; j++) diagonal[j] = values[j * n + j];
    return factorColumns(values, n, 0, n, diagonal);
  });
}

/** Factorises the left part, updates the right part with it, then factorises that: nearly all work is gemm. */
function factorColumns(values: Vec, n: number, from: number, to: number, diagonal: Vec): number {
  if (to - from <= PANEL_WIDTH) {
    offerSpareCore((n - from) * PANEL_WIDTH * PANEL_WIDTH);
    return kernels.factorPanel(values, n, from, to, diagonal, Number.EPSILON * (8 + 2 * Math.sqrt(n)));
  }
  const width = Math.min(MAX_DEPTH, PANEL_WIDTH * Math.ceil((to - from) / (2 * PANEL_WIDTH)));
  const middle = from + width;
  const replaced = factorColumns(values, n, from, middle, diagonal);
  const left = { values, offset: middle * n + from, rowStride: n, colStride: 1 };
  const leftTransposed = { values, offset: left.offset, rowStride: 1, colStride: n };
  const right = { values, offset: middle * n + middle, rowStride: n, colStride: 1 };
  gemm(n - middle, to - middle, width, -1, left, leftTransposed, right, true);
  return replaced + factorColumns(values, n, middle, to, diagonal);
}

/** Solves L·Lᵀ·y = x in place. */
export function choleskySolve(l: Vec, n: number, x: Vec): void {
  requireLength(l, n * n);
  requireLength(x, n);
  kernels.choleskySolve(l, n, x);
}
