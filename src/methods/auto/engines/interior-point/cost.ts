import { choleskyCost, KERNEL_COST } from '../../../../linalg/factor/costs.js';
import { saddleSolver } from '../../../../linalg/factor/saddle.js';
import type { Matrix } from '../../../../linalg/types.js';
import { withWorkspace } from '../../../../linalg/workspace.js';
import type { Estimate } from '../types.js';
import { ConeEquations } from './cones/equations.js';
import { Program, saddleBlocksOf, type QuadraticProgram } from './program.js';

/** In the time of a product with one dense entry: for each row or variable, and for each n³ and n² of a matrix and pair of its entries. */
const WORK = { entry: 600, cube: 1.5, square: 150, pair: 2 };
const BYTES = { entry: 600, square: 800, nonzero: 60 };
/** Beyond this many bytes, a program is not worth laying out to learn its cost. */
const MOST_BYTES = 4e9;
/** From this share of a dense Schur complement on, the other rows add little to its factor. */
const DENSE_SHARE = 0.3;

/** Of one iteration. */
export function iterationCost(qp: QuadraticProgram): Estimate {
  const blocks = saddleBlocksOf(qp);
  const matrices = [...blocks.rows, ...qp.quadratics.map(({ Q }) => Q), ...qp.cones.map(({ A }) => A)];
  let size = blocks.rows.reduce((total, A) => total + A.rows, qp.dimension);
  let work = matrices.reduce((total, A) => total + (A.dense ? 15 : 60) * A.nonzeros, 0);
  let [bytes, schurEntries] = [0, 0];
  const counts = new Int32Array(qp.cones.length > 0 ? qp.dimension : 0);
  for (const { A, cone } of qp.cones) {
    bytes += BYTES.nonzero * A.nonzeros;
    if (cone.kind !== 'semidefinite') {
      size += 2 * A.rows;
      continue;
    }
    const schur = schurShare(A, cone.size, counts);
    work += (WORK.cube * cone.size + WORK.square) * A.rows + schur.work;
    bytes += BYTES.square * A.rows + 2 * schur.entries;
    schurEntries += schur.entries;
  }
  const square = qp.dimension ** 2;
  bytes += 8 * Math.min(schurEntries, square) + BYTES.entry * size;
  if (bytes > MOST_BYTES) return { work: Infinity, bytes: Infinity };
  const factor =
    schurEntries >= DENSE_SHARE * square ? denseCost(qp.dimension) : withWorkspace(() => factorCost(qp));
  return { work: work + factor.work + WORK.entry * size, bytes: bytes + factor.bytes };
}

/** Each row of a block's share is found entry by entry or from a whole product. `counts` is left as zeros. */
function schurShare(A: Matrix, n: number, counts: Int32Array): { entries: number; work: number } {
  const { indices, indptr } = A.toSparse();
  const total = indptr[A.rows];
  let [variables, work] = [0, 0];
  for (let p = 0; p < total; p++) counts[indices[p]]++;
  for (let p = 0; p < total; p++) {
    const own = counts[indices[p]];
    if (own === 0) continue;
    counts[indices[p]] = 0;
    variables++;
    work += Math.min(WORK.pair * own * total, (2 * KERNEL_COST * Math.min(n, own) + 2) * n * n + total);
  }
  return { entries: variables ** 2, work };
}

function denseCost(dimension: number): Estimate {
  const work = choleskyCost(dimension);
  return { work, bytes: work < Infinity ? 8 * dimension ** 2 : Infinity };
}

function factorCost(qp: QuadraticProgram): Estimate {
  if (qp.cones.length === 0) {
    const solver = saddleSolver(saddleBlocksOf(qp));
    return { work: solver.cost(qp.dimension), bytes: solver.bytes(qp.dimension) };
  }
  const program = new Program(qp);
  return new ConeEquations(program, program.cones!).cost;
}
