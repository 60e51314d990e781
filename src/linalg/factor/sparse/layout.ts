// How the columns of L are stored: narrow ones singly, and the rest in panels that share their rows.
import { MAX_SUPERNODE, type Pattern } from '../../kernels/sparse-types.js';
import { INDEXED_COST, KERNEL_COST } from '../costs.js';
import type { Graph } from './graph.js';

export const NO_PARENT = -1;
/** The most entries below the diagonal of a narrow column, and the most targets of all of them beyond one each. */
const NARROW = { height: 16, targets: 1 << 22 };

/** An elimination tree in postorder. Column k is node order[k], and has heights[k] entries below its diagonal. */
export interface Tree {
  order: Int32Array;
  parent: Int32Array;
  heights: Int32Array;
}

type Panels = Omit<Pattern, 'order' | 'place' | 'rows' | 'targets'>;

export function layOut(graph: Graph, postordered: Tree): Pattern {
  const { tree, narrowCount } = withNarrowFirst(postordered);
  const place = inverse(tree.order);
  const panels = formPanels(tree, narrowCount);
  return { order: tree.order, place, ...panels, ...listRows(graph, tree, place, panels) };
}

export function inverse(permutation: Int32Array): Int32Array {
  const place = new Int32Array(permutation.length);
  for (let k = 0; k < permutation.length; k++) place[permutation[k]] = k;
  return place;
}

const pairsOf = (height: number): number => (height * (height - 1)) >> 1;

/** The greatest height at which the lists of targets stay small. */
function narrowHeight(heights: Int32Array): number {
  const counts = new Int32Array(NARROW.height + 1);
  for (let k = 0; k < heights.length; k++) if (heights[k] <= NARROW.height) counts[heights[k]]++;
  for (let height = 0, targets = 0; height <= NARROW.height; height++) {
    targets += counts[height] * pairsOf(height);
    if (targets > NARROW.targets + heights.length) return height - 1;
  }
  return NARROW.height;
}

/** Moves the subtrees of narrow columns to the front. Leaves lead, by height, so that their loops are predictable. */
function withNarrowFirst({ order, parent, heights }: Tree): { tree: Tree; narrowCount: number } {
  const size = order.length;
  const limit = narrowHeight(heights);
  const [inner, wide] = [limit + 1, limit + 2];
  const group = new Uint8Array(size);
  const next = new Int32Array(wide + 2);
  for (let k = 0; k < size; k++) {
    group[k] = heights[k] > limit ? wide : group[k] || heights[k];
    next[group[k] + 1]++;
    if (parent[k] !== NO_PARENT) group[parent[k]] = Math.max(group[parent[k]], group[k], inner);
  }
  for (let g = 0; g < wide; g++) next[g + 1] += next[g];
  const narrowCount = next[wide];
  const moved = new Int32Array(size);
  for (let k = 0; k < size; k++) moved[k] = next[group[k]]++;
  const tree = { order: new Int32Array(size), parent: new Int32Array(size), heights: new Int32Array(size) };
  for (let k = 0; k < size; k++) {
    tree.order[moved[k]] = order[k];
    tree.parent[moved[k]] = parent[k] === NO_PARENT ? NO_PARENT : moved[parent[k]];
    tree.heights[moved[k]] = heights[k];
  }
  return { tree, narrowCount };
}

/** A wide column joins its child's panel if that stores few zeros. */
function formPanels({ parent, heights }: Tree, narrowCount: number): Panels {
  const size = parent.length;
  const panelOf = new Int32Array(size);
  const firstColumn = new Int32Array(size + 1);
  const rowStart = new Int32Array(size + 1);
  const valueStart = new Int32Array(size + 1);
  const targetStart = new Int32Array(narrowCount + 1);
  let s = 0;
  let cost = 0;
  for (let k = 0, zeros = 0; k < size; k++) {
    panelOf[k] = s;
    const width = k + 1 - firstColumn[s];
    const height = width + heights[k];
    if (k < narrowCount) targetStart[k + 1] = targetStart[k] + pairsOf(heights[k]);
    else if (parent[k] === k + 1 && width < MAX_SUPERNODE) {
      zeros += width * (heights[k + 1] + 1 - heights[k]);
      if (zeros <= 0.12 * (width + 1) * height) continue;
    }
    firstColumn[s + 1] = k + 1;
    rowStart[s + 1] = rowStart[s] + height;
    valueStart[s + 1] = valueStart[s] + width * height;
    cost += k < narrowCount ? INDEXED_COST * (15 + height * (4 + height)) : panelCost(width, heights[k]);
    zeros = 0;
    s++;
  }
  return { panelCount: s, narrowCount, panelOf, firstColumn, rowStart, valueStart, targetStart, cost };
}

function panelCost(width: number, below: number): number {
  const own = width * (width + below) * (3 + width / 8);
  const updates = (below * below) / 2;
  return INDEXED_COST * (50 + 2 * own + updates * Math.min(2 * width, 3)) + KERNEL_COST * updates * width;
}

/** Row k of L lies on the tree paths from its neighbours up to k. */
function listRows(
  { size, start, neighbours }: Graph,
  { order, parent }: Tree,
  place: Int32Array,
  panels: Panels,
) {
  const { panelCount, narrowCount, panelOf, firstColumn, rowStart, valueStart, targetStart } = panels;
  const rows = new Int32Array(rowStart[panelCount]);
  const targets = new Int32Array(targetStart[narrowCount]);
  const end = rowStart.slice(0, panelCount);
  const narrowInRow = new Int32Array(narrowCount);
  // Entry (k, j) of the row in hand is at origin[panelOf[j]] + j.
  const origin = new Int32Array(panelCount);
  for (let s = 0; s < panelCount; s++) origin[s] = valueStart[s] - firstColumn[s + 1];
  for (let k = 0; k < size; k++) {
    const own = panelOf[k];
    let count = 0;
    rows[end[own]++] = k;
    origin[own] += firstColumn[own + 1] - firstColumn[own];
    for (let p = start[order[k]], last = start[order[k] + 1]; p < last; p++) {
      let s = panelOf[place[neighbours[p]]];
      for (; s < own && rows[end[s] - 1] !== k; s = panelOf[parent[firstColumn[s + 1] - 1]]) {
        rows[end[s]++] = k;
        origin[s] += firstColumn[s + 1] - firstColumn[s];
        if (s < narrowCount) narrowInRow[count++] = s;
      }
    }
    while (count > 0) {
      const s = narrowInRow[--count];
      const top = rowStart[s] + 1;
      const last = end[s] - 1;
      let at = targetStart[s] + pairsOf(last - top);
      for (let p = top; p < last; p++) targets[at++] = origin[panelOf[rows[p]]] + rows[p];
    }
  }
  return { rows, targets };
}
