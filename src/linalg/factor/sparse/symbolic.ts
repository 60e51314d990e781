import { checkInterrupt } from '../../interrupt.js';
import { MAX_SUPERNODE, type Pattern } from '../../kernels/sparse-types.js';
import { KERNEL_COST, MAX_FACTOR_ENTRIES, INDEXED_COST } from '../costs.js';
import { fillsIn } from './expansion.js';
import { graphOf, type Graph, type LowerPart } from './graph.js';
import { fillReducingOrder } from './ordering.js';

/** Patterns with more entries are screened before they are ordered. */
const LARGE_PATTERN = 150_000;
const NONE = -1;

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
  const anyOrder = fillReducingOrder(graph, maxEntries);
  if (!anyOrder) return null;
  const { order, parent } = postordered(anyOrder, eliminationTree(graph, anyOrder));
  const place = inverse(order);
  const heights = columnHeights(graph, order, place, parent, maxEntries);
  if (!heights) return null;
  const layout = layOutPanels(parent, heights);
  const rows = panelRows(graph, order, place, parent, layout);
  const { panelCount, panelOf, firstColumn, rowStart, valueStart, cost } = layout;
  return { order, place, panelCount, panelOf, firstColumn, rowStart, rows, valueStart, cost };
}

function inverse(permutation: Int32Array): Int32Array {
  const place = new Int32Array(permutation.length);
  for (let k = 0; k < permutation.length; k++) place[permutation[k]] = k;
  return place;
}

function eliminationTree({ size, start, neighbours }: Graph, order: Int32Array): Int32Array {
  const place = inverse(order);
  const parent = new Int32Array(size).fill(NONE);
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
  for (let k = 0; k < size; k++) if (parent[k] !== NONE) room[parent[k]] += room[k];
  const moved = new Int32Array(size);
  const result = { order: new Int32Array(size), parent: new Int32Array(size) };
  for (let k = size - 1, rootRoom = size; k >= 0; k--) {
    const above = parent[k];
    moved[k] = (above === NONE ? rootRoom : room[above]) - 1;
    if (above === NONE) rootRoom -= room[k];
    else room[above] -= room[k];
    room[k] = moved[k];
    result.order[moved[k]] = order[k];
    result.parent[moved[k]] = above === NONE ? NONE : moved[above];
  }
  return result;
}

/** Entries below the diagonal in each column. Row k of L is the union of tree paths from its neighbours. */
function columnHeights(graph: Graph, order: Int32Array, place: Int32Array, parent: Int32Array, most: number) {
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

type Layout = Omit<Pattern, 'order' | 'place' | 'rows'>;

/** A column joins its child's panel if that stores few zeros. */
function layOutPanels(parent: Int32Array, heights: Int32Array): Layout {
  const size = parent.length;
  const panelOf = new Int32Array(size);
  const firstColumn = new Int32Array(size + 1);
  const rowStart = new Int32Array(size + 1);
  const valueStart = new Int32Array(size + 1);
  let s = 0;
  let cost = 0;
  for (let k = 0, zeros = 0; k < size; k++) {
    panelOf[k] = s;
    const width = k + 1 - firstColumn[s];
    const height = width + heights[k];
    if (parent[k] === k + 1 && width < MAX_SUPERNODE) {
      zeros += width * (heights[k + 1] + 1 - heights[k]);
      if (zeros <= 0.12 * (width + 1) * height) continue;
    }
    firstColumn[s + 1] = k + 1;
    rowStart[s + 1] = rowStart[s] + height;
    valueStart[s + 1] = valueStart[s] + width * height;
    cost += panelCost(width, heights[k]);
    zeros = 0;
    s++;
  }
  return { panelCount: s, panelOf, firstColumn, rowStart, valueStart, cost };
}

function panelCost(width: number, below: number): number {
  const own = width * (width + below) * (3 + width / 8);
  const updates = (below * below) / 2;
  return INDEXED_COST * (50 + 2 * own + updates * Math.min(2 * width, 3)) + KERNEL_COST * updates * width;
}

function panelRows(graph: Graph, order: Int32Array, place: Int32Array, parent: Int32Array, layout: Layout) {
  const { size, start, neighbours } = graph;
  const { panelCount, panelOf, firstColumn, rowStart } = layout;
  const rows = new Int32Array(rowStart[panelCount]);
  const end = rowStart.slice(0, panelCount);
  for (let k = 0; k < size; k++) {
    const own = panelOf[k];
    rows[end[own]++] = k;
    for (let p = start[order[k]], last = start[order[k] + 1]; p < last; p++) {
      let s = panelOf[place[neighbours[p]]];
      for (; s < own && rows[end[s] - 1] !== k; s = panelOf[parent[firstColumn[s + 1] - 1]]) {
        rows[end[s]++] = k;
      }
    }
  }
  return rows;
}
