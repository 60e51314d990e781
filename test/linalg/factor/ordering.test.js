import { expect, it } from 'vitest';
import { graphOf } from '../../../src/linalg/factor/sparse/graph.js';
import { MinimumDegree } from '../../../src/linalg/factor/sparse/minimum-degree.js';
import { sparseFromLists } from './support.js';

function gridOf(side) {
  const earlier = (k) => [k % side > 0 ? k - 1 : -1, k - side].filter((j) => j >= 0);
  const lists = Array.from({ length: side * side }, (_, k) => earlier(k).map((j) => [j, 1]));
  return graphOf(lists.length, [{ data: sparseFromLists(lists, lists.length), offset: 0, weight: 1 }]);
}

/** The entries of L below the diagonal, by elimination on sets. */
function entriesOf({ size, start, neighbours }, order) {
  const around = Array.from({ length: size }, (_, i) => new Set(neighbours.subarray(start[i], start[i + 1])));
  return order.reduce((entries, pivot) => {
    for (const i of around[pivot]) {
      around[i].delete(pivot);
      for (const j of around[pivot]) if (j !== i) around[i].add(j);
    }
    return entries + around[pivot].size;
  }, 0);
}

it.each(['degree', 'fill'])('least %s orders each node of a grid once, with half the band’s fill', (rule) => {
  const graph = gridOf(24);
  const order = new MinimumDegree(graph, rule).run(Infinity);
  const natural = Int32Array.from(order.keys());
  expect(order.slice().sort()).toEqual(natural);
  expect(entriesOf(graph, order)).toBeLessThan(entriesOf(graph, natural) / 2);
});
