import type { DenseData, SparseData, Vec } from '../types.js';
import { Entry, LossKind, type Kernels, type Operand, type RowKernels } from './types.js';

const term = (entry: Entry, a: number, x: number): number =>
  entry === Entry.plain ? a * x : entry === Entry.absolute ? Math.abs(a * x) : a * a * x;

function withLoss<Data extends { rows: number }>(
  products: Omit<RowKernels<Data>, 'addLossGradient'>,
): RowKernels<Data> {
  return {
    ...products,
    addLossGradient(data, kind, targets, weights, x, z, slope, out, scale) {
      products.times(data, Entry.plain, 0, data.rows, x, z);
      let value = 0;
      for (let i = 0; i < data.rows; i++) {
        const w = weights ? weights[i] : 1;
        const t = targets ? targets[i] : 0;
        if (kind === LossKind.squared) {
          value += 0.5 * w * (z[i] - t) ** 2;
          slope[i] = w * (z[i] - t);
        } else {
          const margin = t * z[i];
          value += w * (Math.max(-margin, 0) + Math.log1p(Math.exp(-Math.abs(margin))));
          slope[i] = (-w * t) / (1 + Math.exp(margin));
        }
      }
      products.addTransposed(data, Entry.plain, 0, data.rows, slope, out, scale);
      return value;
    },
  };
}

function total(n: number, f: (i: number) => number): number {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += f(i);
  return sum;
}

function pack(o: Operand, count: number, k: number, weights: Vec | null): Vec {
  const packed = new Float64Array(count * k);
  for (let i = 0; i < count; i++)
    for (let p = 0; p < k; p++)
      packed[i * k + p] =
        (weights?.[p] ?? 1) *
        o.values[o.offset + (o.lines?.[i] ?? i) * o.lineStride + (o.depths?.[p] ?? p) * o.depthStride];
  return packed;
}

const memory = {
  buffer: new ArrayBuffer(0),
  mark: () => 0,
  reserve(bytes: number) {
    memory.buffer = new ArrayBuffer(bytes);
    return 0;
  },
  release() {},
  trim() {},
  reaches: () => true,
};

export const plainKernels: Kernels = {
  name: 'wasm',
  memory,
  allowSecondThread() {},
  dot: (n, a, b, w) => total(n, (i) => a[i] * b[i] * (w ? w[i] : 1)),
  squaredDistance: (n, a, b, w) => total(n, (i) => (a[i] - b[i]) ** 2 * (w ? w[i] : 1)),
  maxAbs: (_n, a) => a.reduce((most, v) => Math.max(most, Math.abs(v)), 0),
  sum: (n, a) => total(n, (i) => a[i]),
  combine(n, alpha, x, beta, y, out) {
    for (let i = 0; i < n; i++) out[i] = alpha * x[i] + beta * y[i];
  },
  multiply(n, a, b, out) {
    for (let i = 0; i < n; i++) out[i] = a[i] * b[i];
  },
  clamp(n, x, lower, upper, out) {
    for (let i = 0; i < n; i++) out[i] = Math.min(Math.max(x[i], lower[i]), upper[i]);
  },
  multiDot(n, count, vectors, x, out) {
    for (let k = 0; k < count; k++) out[k] = this.dot(n, vectors[k], x, null);
  },
  multiAxpy(n, count, vectors, factors, y) {
    for (let k = 0; k < count; k++) this.combine(n, factors[k], vectors[k], 1, y, y);
  },
  dense: withLoss<DenseData>({
    times({ values, cols }, entry, from, to, x, out) {
      for (let i = from; i < to; i++) {
        let sum = 0;
        for (let j = 0; j < cols; j++) sum += term(entry, values[i * cols + j], x[j]);
        out[i] = sum;
      }
    },
    addTransposed({ values, cols }, entry, from, to, u, out, scale) {
      for (let i = from; i < to; i++)
        for (let j = 0; j < cols; j++) out[j] += scale * term(entry, values[i * cols + j], u[i]);
    },
  }),
  sparse: withLoss<SparseData>({
    times({ indptr, indices, values }, entry, from, to, x, out) {
      for (let i = from; i < to; i++) {
        let sum = 0;
        for (let p = indptr[i]; p < indptr[i + 1]; p++) sum += term(entry, values[p], x[indices[p]]);
        out[i] = sum;
      }
    },
    addTransposed({ indptr, indices, values }, entry, from, to, u, out, scale) {
      for (let i = from; i < to; i++)
        for (let p = indptr[i]; p < indptr[i + 1]; p++)
          out[indices[p]] += scale * term(entry, values[p], u[i]);
    },
  }),
  addBlockProduct({ m, n, k, alpha, a, b, weights, c, cOffset, cStride, lower }) {
    const left = pack(a, m, k, null);
    const right = pack(b, n, k, weights);
    for (let i = 0; i < m; i++)
      for (let j = 0; j < (lower ? Math.min(n, i + 1) : n); j++) {
        let sum = 0;
        for (let p = 0; p < k; p++) sum += left[i * k + p] * right[j * k + p];
        c[cOffset + i * cStride + j] += alpha * sum;
      }
  },
  factorPanel(a, n, from, to, diagonal, tolerance) {
    let replaced = 0;
    for (let i = from; i < n; i++)
      for (let j = from; j < Math.min(to, i + 1); j++) {
        let rest = a[i * n + j];
        for (let p = from; p < j; p++) rest -= a[i * n + p] * a[j * n + p];
        if (j === i && !(rest > tolerance * Math.abs(diagonal[j]))) {
          rest = Math.abs(diagonal[j]) || 1;
          replaced++;
        }
        a[i * n + j] = j === i ? Math.sqrt(rest) : rest / a[j * n + j];
      }
    return replaced;
  },
  choleskySolve(l, n, x) {
    for (let i = 0; i < n; i++) x[i] = (x[i] - total(i, (j) => l[i * n + j] * x[j])) / l[i * n + i];
    for (let i = n - 1; i >= 0; i--) {
      x[i] /= l[i * n + i];
      for (let j = 0; j < i; j++) x[j] -= l[i * n + j] * x[i];
    }
  },
};
