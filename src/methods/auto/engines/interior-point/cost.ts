import { saddleSolver } from '../../../../linalg/factor/saddle.js';
import type { Matrix } from '../../../../linalg/types.js';
import { withWorkspace } from '../../../../linalg/workspace.js';
import type { Estimate } from '../types.js';
import { ConeEquations } from './cones/equations.js';
import { Program, saddleBlocksOf, type QuadraticProgram } from './program.js';

/** In the time of a product with one dense entry: for each row or variable, and for each n³ and n² of a matrix. */
const WORK = { entry: 600, cube: 3, square: 150 };
const BYTES = { entry: 600, square: 400, nonzero: 60 };
/** Beyond this many entries, a Schur complement or a block is not worth laying out to learn its cost. */
const MOST_ENTRIES = 40e6;

/** Of one iteration. */
export function iterationCost(qp: QuadraticProgram): Estimate {
  const blocks = saddleBlocksOf(qp);
  const matrices = [...blocks.rows, ...qp.quadratics.map(({ Q }) => Q), ...qp.cones.map(({ A }) => A)];
  let size = blocks.rows.reduce((total, A) => total + A.rows, qp.dimension);
  let work = matrices.reduce((total, A) => total + (A.dense ? 15 : 60) * A.nonzeros, 0);
  let [bytes, schurEntries] = [0, 0];
  for (const { A, cone } of qp.cones) {
    bytes += BYTES.nonzero * A.nonzeros;
    if (cone.kind !== 'semidefinite') {
      size += 2 * A.rows;
      continue;
    }
    work += (WORK.cube * cone.size + WORK.square) * A.rows;
    bytes += BYTES.square * A.rows;
    schurEntries += variablesOf(A) ** 2;
  }
  const isHuge = Math.min(schurEntries, qp.dimension ** 2) > MOST_ENTRIES || bytes > 100 * MOST_ENTRIES;
  const factor = isHuge ? { work: Infinity, bytes: Infinity } : withWorkspace(() => factorCost(qp));
  return {
    work: work + factor.work + WORK.entry * size,
    bytes:
      bytes +
      2 * schurEntries +
      8 * Math.min(schurEntries, qp.dimension ** 2) +
      BYTES.entry * size +
      factor.bytes,
  };
}

function variablesOf(A: Matrix): number {
  if (A.dense) return A.dense.data.cols;
  const { indices, indptr } = A.toSparse();
  return new Set(indices.subarray(0, indptr[A.rows])).size;
}

function factorCost(qp: QuadraticProgram): Estimate {
  if (qp.cones.length === 0) {
    const solver = saddleSolver(saddleBlocksOf(qp));
    return { work: solver.cost(qp.dimension), bytes: solver.bytes(qp.dimension) };
  }
  const program = new Program(qp);
  return new ConeEquations(program, program.cones!).cost;
}
