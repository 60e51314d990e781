import { covariance } from '../../examples/portfolio/market.mjs';
import { denseMatrix, sparseMatrix, times, vectorOf } from '../../examples/common/arrays.mjs';

export const minimumVariance = ([stocks], random) => ({
  objective: [{ type: 'quadratic', Q: covariance(stocks, random) }],
  constraints: [{ type: 'simplex' }],
});

/** Rows that hold at `point`: the first `equalities` exactly, the others with a random slack. */
function rowsAround(A, point, equalities, random) {
  const values = times(A, point);
  return {
    type: 'polyhedron',
    A,
    lower: values.map((value, i) => (i < equalities ? value : -Infinity)),
    upper: values.map((value, i) => (i < equalities ? value : value + random.uniform())),
  };
}

/** Qᵢⱼ = sᵢ·sⱼ·0.9^|i − j| over shuffled variables; n/10 equalities, n/2 inequalities, and x >= 0. */
export function denseProgram([n], random) {
  const scales = vectorOf(n, () => 10 ** random.uniform(-0.5, 0.5));
  const places = vectorOf(n, (i) => i);
  for (let i = n - 1; i > 0; i--) {
    const j = random.below(i + 1);
    [places[i], places[j]] = [places[j], places[i]];
  }
  const Q = denseMatrix(n, n, (i, j) => scales[i] * scales[j] * 0.9 ** Math.abs(places[i] - places[j]));
  const A = denseMatrix(n / 10 + n / 2, n, random.normal);
  const inside = vectorOf(n, () => random.uniform());
  return {
    objective: [{ type: 'quadratic', Q, c: scales.map((scale) => 3 * scale * random.normal()) }],
    constraints: [{ type: 'nonnegative' }, rowsAround(A, inside, n / 10, random)],
  };
}

/**
 * Flow on a side × side grid that wraps around. Arc 2v leads right from node v, and arc 2v + 1 down. Flow is
 * conserved at every node but the last, whose row would be redundant. Each arc has a capacity, and
 * the two arcs out of a node share a further capacity and a congestion cost.
 */
export function networkFlow([side], random) {
  const nodes = side * side;
  const A = sparseMatrix(2 * nodes - 1, 2 * nodes, (row, add) => {
    const node = row < nodes - 1 ? row : row - (nodes - 1);
    add(2 * node, 1);
    add(2 * node + 1, 1);
    if (row >= nodes - 1) return;
    add(2 * (node % side === 0 ? node + side - 1 : node - 1), -1);
    add(2 * ((node + nodes - side) % nodes) + 1, -1);
  });
  const congestion = vectorOf(nodes, () => random.uniform(0, 0.5));
  const Q = sparseMatrix(2 * nodes, 2 * nodes, (arc, add) => {
    add(arc, 10 ** random.uniform(-1, 1) + congestion[arc >> 1]);
    add(arc ^ 1, congestion[arc >> 1]);
  });
  const capacity = vectorOf(2 * nodes, () => random.uniform(1, 5));
  const flow = capacity.map((limit) => limit * random.uniform());
  return {
    objective: [{ type: 'quadratic', Q, c: vectorOf(2 * nodes, () => random.uniform(0, 5)) }],
    constraints: [{ type: 'box', lower: 0, upper: capacity }, rowsAround(A, flow, nodes - 1, random)],
  };
}
