// Linear matrix inequalities, of the kinds in SDPLIB.
import { vectorOf } from '../../examples/common/arrays.mjs';
import { affineSet, linear } from './cone-programs.mjs';

/** `entry(i, j, add)` is called for both triangles, and must be symmetric. */
const matrixInequality = (size, n, entry) =>
  affineSet('psd', size * size, n, (p, add) => entry(Math.floor(p / size), p % size, add), { size });

/** The number of each edge, or −1, by pair of nodes. */
function randomGraph(n, degree, random) {
  const edgeAt = new Int32Array(n * n).fill(-1);
  let edges = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++)
      if (random.uniform() < degree / n) edgeAt[i * n + j] = edgeAt[j * n + i] = edges++;
  }
  return { edgeAt, edges };
}

/** The bound of Goemans and Williamson: the least Σy for which diag(y) covers a quarter of the Laplacian. */
export function maxCut([n], random) {
  const { edgeAt } = randomGraph(n, 8, random);
  const entry = (i, j, add) => {
    if (i !== j) return edgeAt[i * n + j] < 0 ? 0 : 0.25;
    add(i, 1);
    return -0.25 * edgeAt.subarray(i * n, (i + 1) * n).filter((edge) => edge >= 0).length;
  };
  return { objective: linear(n, () => 1), constraints: [matrixInequality(n, n, entry)] };
}

/** Lovász's number: the least largest eigenvalue of a matrix that is 1 off the edges. */
export function lovaszNumber([n], random) {
  const { edgeAt, edges } = randomGraph(n, 10, random);
  const entry = (i, j, add) => {
    if (i === j || edgeAt[i * n + j] >= 0) add(edgeAt[i * n + j] + 1, 1);
    return -1;
  };
  return {
    objective: linear(edges + 1, (j) => Number(j === 0)),
    constraints: [matrixInequality(n, edges + 1, entry)],
  };
}

const pairIndex = (i, j) => (Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j);

/** One Lyapunov matrix P of least trace for three stable systems: −(AᵀP + PA) − I is semidefinite for each. */
export function commonLyapunov([size], random) {
  const n = pairIndex(size, 0);
  const constraints = Array.from({ length: 3 }, () => {
    const A = vectorOf(size * size, (p) => random.normal() / Math.sqrt(size) - (p % (size + 1) ? 0 : 1.8));
    return matrixInequality(size, n, (i, j, add) => {
      for (let k = 0; k < size; k++) {
        add(pairIndex(k, j), -A[k * size + i]);
        add(pairIndex(i, k), -A[k * size + j]);
      }
      return i === j ? -1 : 0;
    });
  });
  const diagonal = new Set(Array.from({ length: size }, (_, i) => pairIndex(i, i)));
  return { objective: linear(n, (j) => Number(diagonal.has(j))), constraints };
}

/** Many 6 × 6 blocks, each of which holds a few of the variables, as in the design of a truss. */
export function smallBlocks([count], random) {
  const [size, n] = [6, 2 * count];
  const c = new Float64Array(n);
  const constraints = Array.from({ length: count }, (_, block) => {
    const held = Array.from({ length: 8 }, (_, k) => (k < 2 ? 2 * block + k : random.below(n)));
    const matrices = held.map(() => vectorOf(pairIndex(size, 0), random.normal));
    return matrixInequality(size, n, (i, j, add) => {
      held.forEach((variable, k) => {
        add(variable, matrices[k][pairIndex(i, j)]);
        // With the traces as costs, the identity is feasible for the dual.
        if (i === j) c[variable] += matrices[k][pairIndex(i, j)];
      });
      return Number(i === j);
    });
  });
  return { objective: [{ type: 'linear', c }], constraints };
}
