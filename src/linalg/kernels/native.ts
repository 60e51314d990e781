import { createRequire } from 'node:module';
import type { MatrixData, Vec } from '../types.js';
import { ChunkedMemory, type PageAdvice } from './chunked-memory.js';
import type { SeparableKernels } from './separable-types.js';
import type { PanelKernels, SparseFactor } from './sparse-types.js';
import type { SquareKernels } from './square-types.js';
import type { Kernels, RowKernels } from './types.js';

type Call = (...args: (number | Vec | Int32Array | readonly Vec[] | null)[]) => number;

/** The functions of native/bindings.c. */
interface Addon
  extends
    PageAdvice,
    SeparableKernels,
    Omit<SquareKernels, 'addTraces'>,
    Pick<Kernels, 'vector' | 'evaluateLoss' | 'evaluateSoftmax' | 'factorPanel' | 'choleskySolve'> {
  bindVector(record: Vec): () => void;
  sweep: Call;
  addTraces: Call;
  times: Call;
  addTransposed: Call;
  addLossGradient: Call;
  addBlockProduct: Call;
  factorPanels: Call;
  solveFactored: Call;
  gatherColumns: Call;
  addSparseGram: Call;
  roughCopy: Call;
  roughGram: Call;
  allowSecondThread: Call;
  allowAvx512: Call;
}

/** Throws if the addon was not built for this platform, or the processor cannot run it. */
export function loadNativeKernels(): Kernels {
  const path = `../generated/kernels-${process.platform}-${process.arch}.node`;
  const addon = createRequire(import.meta.url)(path) as Addon;
  const memory = new ChunkedMemory(addon);
  return {
    name: 'native',
    memory,
    allowSecondThread: (allowed) => addon.allowSecondThread(Number(allowed)),
    allowAvx512: (allowed) => addon.allowAvx512(Number(allowed)),
    vector: vectorKernel(addon, memory),
    multiDot: (n, count, vectors, x, out) => addon.sweep(0, n, count, vectors, out, x),
    multiAxpy: (n, count, vectors, factors, y) => addon.sweep(1, n, count, vectors, factors, y),
    separable: addon,
    evaluateLoss: addon.evaluateLoss,
    evaluateSoftmax: addon.evaluateSoftmax,
    products: rowKernels(addon),
    // prettier-ignore
    addBlockProduct: ({ m, n, k, alpha, a, b, weights, c, cOffset, cStride, lower }) => addon.addBlockProduct(
      m, n, k, alpha,
      a.values, a.offset, a.lineStride, a.depthStride, a.lines, a.depths,
      b.values, b.offset, b.lineStride, b.depthStride, b.lines, b.depths,
      weights, c, cOffset, cStride, Number(lower),
    ),
    factorPanel: addon.factorPanel,
    choleskySolve: addon.choleskySolve,
    square: {
      ...addon,
      addTraces: ({ n, starts, is, js, values, mostLines }, ...rest) =>
        addon.addTraces(n, starts, is, js, values, mostLines, ...rest),
    },
    panelsOf: (factor) => panelKernels(addon, factor),
    gatherColumns: addon.gatherColumns,
    // prettier-ignore
    addSparseGram: ({ columns, list, count, weights, rowStart, rowEnd, places, entries, out }, from, to) =>
      addon.addSparseGram(
        columns.values, columns.indptr, columns.indices, columns.cols, from, to,
        list, count, weights, rowStart, rowEnd, places, entries, out,
      ),
    rough: { copy: addon.roughCopy, gram: addon.roughGram },
  };
}

/** Arrays in the memory's first chunk, which is never released, go by way of a record at its start. */
function vectorKernel({ vector, bindVector }: Addon, memory: ChunkedMemory): Kernels['vector'] {
  const { buffer } = memory;
  const origin = memory.reserve(64);
  const record = new Float64Array(buffer, origin, 8);
  const run = bindVector(record);
  const distanceOf = (v: Vec | null): number => {
    if (v === null) return 0;
    return v.buffer === buffer && v.BYTES_PER_ELEMENT === 8 ? v.byteOffset - origin : NaN;
  };
  return (operation, n, alpha, beta, a, b, c, out) => {
    record[4] = distanceOf(a);
    record[5] = distanceOf(b);
    record[6] = distanceOf(c);
    record[7] = distanceOf(out);
    if (Number.isNaN(record[4] + record[5] + record[6] + record[7]))
      return vector(operation, n, alpha, beta, a, b, c, out);
    record[0] = operation;
    record[1] = n;
    record[2] = alpha;
    record[3] = beta;
    run();
    return record[0];
  };
}

const indptr = (A: MatrixData) => (A.format === 'csr' ? A.indptr : null);
const indices = (A: MatrixData) => (A.format === 'csr' ? A.indices : null);

function rowKernels({ times, addTransposed, addLossGradient }: Addon): RowKernels {
  return {
    times: (A, entry, from, to, x, out) =>
      times(A.values, indptr(A), indices(A), A.cols, from, to, entry, x, out),
    addTransposed: (A, entry, from, to, u, out, scale) =>
      addTransposed(A.values, indptr(A), indices(A), A.cols, from, to, entry, u, out, scale),
    // prettier-ignore
    addLossGradient: (A, kind, targets, weights, x, z, slope, out, scale) => addLossGradient(
      A.values, indptr(A), indices(A), A.cols, 0, A.rows, kind, targets, weights, x, z, slope, out, scale,
    ),
  };
}

function panelKernels({ factorPanels, solveFactored }: Addon, factor: SparseFactor): PanelKernels {
  const { panelCount, order, firstColumn, rowStart, rows, valueStart, panelOf } = factor.pattern;
  const { narrowCount, targetStart, targets } = factor.pattern;
  const { values, pivots, magnitudes, waiting, nextWaiting, nextRow, rowAddress, replaced } = factor;
  const stored = [panelCount, narrowCount, order, firstColumn, rowStart, rows, valueStart, values, pivots];
  const lists = [panelOf, targetStart, targets, waiting, nextWaiting, nextRow, rowAddress, replaced];
  return {
    factorFrom: (first) => factorPanels(...stored, magnitudes, factor.positiveCount, ...lists, first),
    solve: (b) => solveFactored(...stored, factor.permuted, b),
  };
}
