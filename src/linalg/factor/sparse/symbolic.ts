import { Recall } from '../../recall.js';
import { checkInterrupt } from '../../interrupt.js';
import type { Pattern } from '../../kernels/sparse-types.js';
import { MAX_FACTOR_ENTRIES } from '../costs.js';
import { fillsIn } from './expansion.js';
import { graphOf, type Graph, type LowerPart } from './graph.js';
import { inverse, layOut, NO_PARENT } from './layout.js';
import { fillReducingOrder } from './ordering.js';

/** Patterns with more entries are screened before they are ordered. */
const LARGE_PATTERN = 150_000;

export type { Pattern };

/** What `analyse` itself takes, roughly. */
export function analysisCostOf(size: number, entries: number): number {
  return 50_000 + 2000 * size + 600 * entries;
}

/** Returns null where the factor would have more than `maxEntries`. */
export function analyse(
  size: number,
  parts: readonly LowerPart[],
  maxEntries = MAX_FACTOR_ENTRIES,
): Pattern | null {
  const entries = parts.reduce((total, { data }) => total + data.indptr[data.rows], 0);
  if (entries > 2 * maxEntries || (entries > LARGE_PATTERN && fillsIn(size, parts))) return null;
  const graph = graphOf(size, parts);
  const key = [graph.start, graph.neighbours, Int32Array.of(maxEntries)];
  return patterns.get(key, () => patternOf(graph, maxEntries));
}

const patterns = new Recall<Pattern | null>((pattern) =>
  Object.values(pattern ?? {}).reduce(
    (total: number, part) => total + (ArrayBuffer.isView(part) ? part.byteLength : 0),
    0,
  ),
);

function patternOf(graph: Graph, maxEntries: number): Pattern | null {
  const anyOrder = fillReducingOrder(graph, maxEntries);
  if (!anyOrder) return null;
  const { order, parent } = postordered(anyOrder, eliminationTree(graph, anyOrder));
  const heights = columnHeights(graph, order, parent, maxEntries);
  return heights && layOut(graph, { order, parent, heights });
}

function eliminationTree({ size, start, neighbours }: Graph, order: Int32Array): Int32Array {
  const place = inverse(order);
  const parent = new Int32Array(size).fill(NO_PARENT);
  const ancestor = new Int32Array(size).fill(size);
  for (let k = 0; k < size; k++) {
    for (let p = start[order[k]], end = start[order[k] + 1]; p < end; p++) {
      for (let j = place[neighbours[p]]; j < k;) {
        const above = ancestor[j];
        ancestor[j] = k;
        if (above === size) parent[j] = k;
        j = above;
      }
    }
  }
  return parent;
}

/** Renumbers so that every subtree is consecutive, which keeps the fill and lines the panels up. */
function postordered(order: Int32Array, parent: Int32Array): { order: Int32Array; parent: Int32Array } {
  const size = order.length;
  // A node's subtree size, until the node is placed; then the end of the room left for its children.
  const room = new Int32Array(size).fill(1);
  for (let k = 0; k < size; k++) if (parent[k] !== NO_PARENT) room[parent[k]] += room[k];
  const moved = new Int32Array(size);
  const result = { order: new Int32Array(size), parent: new Int32Array(size) };
  for (let k = size - 1, rootRoom = size; k >= 0; k--) {
    const above = parent[k];
    moved[k] = (above === NO_PARENT ? rootRoom : room[above]) - 1;
    if (above === NO_PARENT) rootRoom -= room[k];
    else room[above] -= room[k];
    room[k] = moved[k];
    result.order[moved[k]] = order[k];
    result.parent[moved[k]] = above === NO_PARENT ? NO_PARENT : moved[above];
  }
  return result;
}

/** Entries below the diagonal in each column. Row k of L is the union of tree paths from its neighbours. */
function columnHeights(graph: Graph, order: Int32Array, parent: Int32Array, most: number) {
  const place = inverse(order);
  const { size, start, neighbours } = graph;
  const heights = new Int32Array(size);
  const seenBy = new Int32Array(size);
  let total = 0;
  for (let k = 0; k < size; k++) {
    if (k % 1024 === 1023) checkInterrupt();
    for (let p = start[order[k]], end = start[order[k] + 1]; p < end; p++) {
      for (let j = place[neighbours[p]]; j < k && seenBy[j] !== k; j = parent[j]) {
        seenBy[j] = k;
        heights[j]++;
        total++;
      }
    }
    if (total > most) return null;
  }
  return heights;
}
