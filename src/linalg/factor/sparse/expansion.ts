import { checkInterrupt } from '../../interrupt.js';
import { forEachEdge, type LowerPart } from './graph.js';

const CLUSTER_SIZE = 128;
const SAMPLES = 31;
/** Clusters of a mesh, a band or a tree touch a few dozen others at most. */
const MANY_NEIGHBOURS = 200;

/**
 * Guesses, in two passes and memory for the nodes only, whether a large pattern fills in under any ordering.
 * It contracts connected clusters, which cannot raise the treewidth. If a typical cluster then touches
 * hundreds of others, the graph has no small separators.
 */
export function fillsIn(size: number, parts: readonly LowerPart[]): boolean {
  const cluster = growClusters(size, parts);
  checkInterrupt();
  const sampleBits = new Int32Array(size);
  for (let s = 0; s < SAMPLES; s++) sampleBits[cluster[Math.floor(((s + 0.5) * size) / SAMPLES)]] |= 1 << s;
  const touchedBy = new Int32Array(size);
  forEachEdge(parts, (i, j) => {
    const a = cluster[i];
    const b = cluster[j];
    if (sampleBits[a] !== 0) touchedBy[b] |= sampleBits[a];
    if (sampleBits[b] !== 0) touchedBy[a] |= sampleBits[b];
  });
  const degrees = new Int32Array(SAMPLES);
  for (const bits of touchedBy) for (let s = 0; bits >>> s !== 0; s++) degrees[s] += (bits >>> s) & 1;
  return degrees.filter((degree) => degree > MANY_NEIGHBOURS).length > SAMPLES / 2;
}

/** Union-find with a cap on the size. Returns each node's root. */
function growClusters(size: number, parts: readonly LowerPart[]): Int32Array {
  const parent = new Int32Array(size).fill(-1); // A root holds minus its cluster's size.
  const rootOf = (node: number): number => {
    while (parent[node] >= 0) node = parent[node];
    return node;
  };
  forEachEdge(parts, (i, j) => {
    const a = rootOf(i);
    if (-parent[a] >= CLUSTER_SIZE) return;
    const b = rootOf(j);
    if (a === b || -parent[b] >= CLUSTER_SIZE) return;
    const larger = parent[a] < parent[b] ? a : b;
    parent[larger] = parent[a] + parent[b];
    parent[a + b - larger] = larger;
  });
  return parent.map((_, node) => rootOf(node));
}
