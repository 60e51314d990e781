import { checkInterrupt } from '../../interrupt.js';
import type { Graph } from './graph.js';
import { MinimumDegree } from './minimum-degree.js';

const [CORE, EARLY, LATE] = [0, 1, 2];
/** From this many multiplications for each step of the search, a second search is likely to repay itself. */
const SECOND_TRY = 200;

/**
 * An elimination order with little fill, or null if the factor would exceed `maxEntries`. Minimum degree is
 * slow beside long lists, so it sees only the core. Nodes that are smaller than each neighbour, and far smaller
 * than the average one, go first, such as the rows of a tall matrix. Dense nodes go last.
 */
export function fillReducingOrder(graph: Graph, maxEntries: number): Int32Array | null {
  const stage = stagesOf(graph);
  if (stage.every((value) => value === CORE)) return greedyOrder(graph, maxEntries);
  const [core, early, late] = [CORE, EARLY, LATE].map((wanted) => nodesAt(stage, wanted));
  const reduced = coreGraph(graph, stage, core, maxEntries / 2);
  const coreOrder = reduced && greedyOrder(reduced, maxEntries);
  if (!coreOrder) return null;
  const order = new Int32Array(graph.size);
  order.set(early);
  for (let k = 0; k < core.length; k++) order[early.length + k] = core[coreOrder[k]];
  order.set(late, early.length + core.length);
  return order;
}

function greedyOrder(graph: Graph, maxEntries: number): Int32Array | null {
  const first = new MinimumDegree(graph, 'degree');
  const order = first.run(maxEntries);
  if (!order || first.multiplications < SECOND_TRY * first.effort) return order;
  const second = new MinimumDegree(graph, 'fill');
  const other = second.run(maxEntries);
  return other && second.multiplications < first.multiplications ? other : order;
}

function stagesOf({ size, start, neighbours }: Graph): Uint8Array {
  const stage = new Uint8Array(size);
  const denseDegree = Math.max(16, 10 * Math.sqrt(size));
  for (let i = 0; i < size; i++) {
    const degree = start[i + 1] - start[i];
    let p = start[i];
    let around = 0;
    for (; p < start[i + 1]; p++) {
      const other = start[neighbours[p] + 1] - start[neighbours[p]];
      if (other <= degree) break;
      around += other;
    }
    if (p === start[i + 1] && around >= 3 * degree * degree) stage[i] = EARLY;
    else if (degree > denseDegree) stage[i] = LATE;
  }
  return stage;
}

function nodesAt(stage: Uint8Array, wanted: number): Int32Array {
  const nodes = new Int32Array(stage.length);
  let count = 0;
  for (let i = 0; i < stage.length; i++) if (stage[i] === wanted) nodes[count++] = i;
  return nodes.subarray(0, count);
}

/** The graph of the core nodes once the early ones, no two of which are neighbours, are eliminated. */
function coreGraph(graph: Graph, stage: Uint8Array, core: Int32Array, maxLength: number): Graph | null {
  const { size, start, neighbours } = graph;
  const position = new Int32Array(size).fill(-1);
  for (let k = 0; k < core.length; k++) position[core[k]] = k;
  const coreStart = new Int32Array(core.length + 1);
  const seenBy = new Int32Array(core.length).fill(-1);
  let list = new Int32Array(2 * core.length);
  let used = 0;
  for (let k = 0; k < core.length; k++) {
    if (k % 256 === 255) checkInterrupt();
    if (used > maxLength) return null;
    if (used + core.length > list.length) {
      const longer = new Int32Array(2 * list.length);
      longer.set(list);
      list = longer;
    }
    seenBy[k] = k;
    for (let p = start[core[k]]; p < start[core[k] + 1]; p++) {
      const node = neighbours[p];
      const isEarly = stage[node] === EARLY;
      for (let q = isEarly ? start[node] : p, end = isEarly ? start[node + 1] : p + 1; q < end; q++) {
        const other = position[neighbours[q]];
        if (other < 0 || seenBy[other] === k) continue;
        seenBy[other] = k;
        list[used++] = other;
      }
    }
    coreStart[k + 1] = used;
  }
  return { size: core.length, start: coreStart, neighbours: list };
}
