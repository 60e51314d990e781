// What the methods cost on a model, in the time that a product takes for one stored dense entry.
import { MAX_FACTOR_ENTRIES } from '../../../../linalg/factor/costs.js';
import type { Matrix, SaddleSolver } from '../../../../linalg/types.js';
import type { Model } from '../../../model/model.js';
import { ENTRY_WORK, proximalParts } from '../../../model/proximal.js';
import { MEMORY } from './anderson.js';
import { blockMatrices, isDiagonal, quadraticOf } from './blocks.js';

/** What a run usually takes: steps, factorisations, and conjugate-gradient products in each step. */
const USUAL = { steps: 300, factorisations: 4, products: 8 };
/** A factor may have this many entries for each of the matrices' own. */
const MAX_FILL = 30;
const SMALL_FACTOR = 1e5;
/** The calls that one matrix or block makes in a step, whatever its size. */
const CALL_WORK = 5000;

export interface Costs {
  /** Of a usual ADMM run, and of one proximal gradient step. */
  admm: number;
  gradientStep: number;
  /** Of the linear steps of a usual run, by conjugate gradients. */
  iterating: number;
  /** The most entries that a factor may have. `bytes` counts them. */
  factorEntries: number;
  bytes: number;
}

const passWork = (matrices: Matrix[]) =>
  matrices.reduce((work, A) => work + CALL_WORK + A.nonzeros * (A.dense ? 1 : 4) + 2 * A.rows, 0);

export function costsOf(model: Model): Costs {
  const { dimension } = model;
  const blocks = blockMatrices(model);
  const { losses, quadratics } = quadraticOf(model);
  const quadraticMatrices = [...losses.map(({ A }) => A), ...quadratics.map(({ Q }) => Q)];
  const quadraticPass = passWork(quadraticMatrices);
  const length = blocks.reduce((count, A) => count + A.rows, dimension);
  const proximal = proximalParts(model).reduce((sum, { work }) => sum + work, 0);
  const common = 2 * passWork(blocks) + proximal + 4 * CALL_WORK;
  const step = common + (2 * MEMORY + 2 * ENTRY_WORK) * length;
  const gradientStep = common + 2 * quadraticPass + ENTRY_WORK * length;
  const isCoupled = !isDiagonal(model);
  const iterating = isCoupled ? USUAL.steps * USUAL.products * 2 * (passWork(blocks) + quadraticPass) : 0;
  const coupled = [...blocks, ...quadraticMatrices].filter((A) => isCoupled && !A.selection);
  const rows = coupled.reduce((count, A) => count + A.rows, 0);
  const fill = coupled.reduce((count, A) => count + A.nonzeros * (A.dense ? 2 : MAX_FILL), 0);
  const factorEntries = Math.min(fill, (dimension + rows) ** 2, MAX_FACTOR_ENTRIES);
  const bytes = 8 * ((2 * MEMORY + 25) * length + factorEntries);
  return { admm: USUAL.steps * step + iterating, gradientStep, iterating, factorEntries, bytes };
}

/** Whether a factor that takes this work beats conjugate gradients, and fits in the memory that was announced. */
export function factorPays(
  { iterating, factorEntries }: Costs,
  solver: SaddleSolver,
  freeCount: number,
): boolean {
  if (solver.analysisCost > iterating) return false;
  const work = solver.cost(freeCount);
  // A dense factor that takes this work has about this many entries, and a sparse one fewer.
  const entries = Math.min(work / 10, 4 * work ** (2 / 3));
  // Conjugate gradients may need far more products than is usual, and a factor never does.
  const factoring = USUAL.factorisations * work + USUAL.steps * 4 * entries;
  return entries <= Math.max(factorEntries, SMALL_FACTOR) && factoring < 3 * iterating;
}
