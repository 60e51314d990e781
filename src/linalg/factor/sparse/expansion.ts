import { checkInterrupt } from '../../interrupt.js';
import type { SparseData } from '../../types.js';
import type { LowerPart } from './graph.js';

const CLUSTER_SIZE = 128;
const LINKS_PER_ROW = 4;
/** So few nodes may as well fill in completely. */
const SMALL_CORE = 3000;
const SAMPLES = 31;
/** Clusters of a mesh, a band or a tree touch a few dozen others at most. */
const MANY_NEIGHBOURS = 200;
const LONG_COLUMN = 16;

/**
 * Guesses, in two passes and memory for the nodes only, whether a large pattern fills in under any ordering.
 * It contracts connected clusters, which cannot raise the treewidth. If a typical cluster then touches
 * hundreds of others, the graph has no small separators.
 */
export function fillsIn(size: number, parts: readonly LowerPart[]): boolean {
  if (coreSize(size, parts) <= SMALL_CORE) return false;
  const cluster = growClusters(size, parts);
  // Samples are numbered from 1. A byte per node keeps the random reads of the second pass in cache.
  const sampleOf = new Uint8Array(size);
  for (let s = 1; s <= SAMPLES; s++) sampleOf[cluster[Math.floor(((s - 0.5) * size) / SAMPLES)]] = s;
  for (let node = 0; node < size; node++) sampleOf[node] = sampleOf[cluster[node]];
  const touched = Array.from({ length: SAMPLES + 1 }, () => new Set<number>());
  for (const { data, offset } of parts) {
    checkInterrupt();
    const { rows, indptr, indices } = data;
    for (let r = 0, i = offset; r < rows; r++, i++) {
      for (let p = indptr[r], end = indptr[r + 1]; p < end; p++) {
        const j = indices[p];
        if (sampleOf[i] !== 0) touched[sampleOf[i]].add(cluster[j]);
        if (sampleOf[j] !== 0) touched[sampleOf[j]].add(cluster[i]);
      }
    }
  }
  const members = new Int32Array(size);
  for (let node = 0; node < size; node++) members[cluster[node]]++;
  const degrees = touched.map(
    (roots) => [...roots].filter((root) => members[root] > CLUSTER_SIZE / 4).length,
  );
  return degrees.filter((degree) => degree > MANY_NEIGHBOURS).length > SAMPLES / 2;
}

/** What is left once the longer side of a matrix is eliminated. */
function coreSize(size: number, parts: readonly LowerPart[]): number {
  const variables = parts[0].data.cols;
  return parts.some(({ offset }) => offset === 0) ? variables : Math.min(variables, size - variables);
}

/** Union-find with a cap on the size, over a few entries of each row. Returns each node's root. */
function growClusters(size: number, parts: readonly LowerPart[]): Int32Array {
  const parent = new Int32Array(size).fill(-1); // A root holds minus its cluster's size.
  for (const { data, offset } of parts) {
    const { rows, indptr, indices } = data;
    for (let r = 0; r < rows; r++) {
      if (r % 65536 === 0) checkInterrupt();
      const length = indptr[r + 1] - indptr[r];
      const stride = Math.ceil(length / Math.max(LINKS_PER_ROW, (LINKS_PER_ROW * data.cols) / rows));
      for (let k = r % stride; k < length; k += stride) join(parent, offset + r, indices[indptr[r] + k]);
      // Most rows of a tall matrix find their clusters full, and go along with their first variable.
      if (offset > 0 && length > 0 && parent[offset + r] === -1) parent[offset + r] = indices[indptr[r]];
    }
  }
  const roots = new Int32Array(size);
  for (let node = 0; node < size; node++) roots[node] = rootOf(parent, node);
  return roots;
}

function rootOf(parent: Int32Array, node: number): number {
  while (parent[node] >= 0) node = parent[node];
  return node;
}

function join(parent: Int32Array, i: number, j: number): void {
  const a = rootOf(parent, i);
  if (-parent[a] >= CLUSTER_SIZE) return;
  const b = rootOf(parent, j);
  if (a === b || -parent[b] >= CLUSTER_SIZE) return;
  const larger = parent[a] < parent[b] ? a : b;
  parent[larger] = parent[a] + parent[b];
  parent[a + b - larger] = larger;
}

/**
 * Whether a typical column of a tall matrix shares a short row with most other columns, so that AᵀA is dense
 * however it is ordered. Each sampled column is a bit, which spreads along the rows that hold it.
 */
export function hasDenseGram({ rows, cols, indptr, indices }: SparseData): boolean {
  if (rows < cols || indptr[rows] < LONG_COLUMN * cols) return false;
  const own = new Int32Array(cols);
  const reached = new Int32Array(cols);
  for (let s = 0; s < SAMPLES; s++) own[Math.floor((((s + 1) * Math.SQRT2) % 1) * cols)] |= 1 << s;
  for (let i = 0; i < rows; i++) {
    const [from, to] = [indptr[i], indptr[i + 1]];
    if (to - from > cols / 6) continue;
    let held = 0;
    for (let p = from; p < to; p++) held |= own[indices[p]];
    if (held !== 0) for (let p = from; p < to; p++) reached[indices[p]] |= held;
  }
  let crowded = 0;
  for (let s = 0; s < SAMPLES; s++) {
    let degree = 0;
    for (let j = 0; j < cols; j++) degree += (reached[j] >> s) & 1;
    if (degree > cols / 2) crowded++;
  }
  return crowded > SAMPLES / 2;
}
