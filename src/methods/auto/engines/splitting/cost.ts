// What the methods cost on a model, in the time that a product takes for one stored dense entry.
import { MAX_FACTOR_ENTRIES } from '../../../../linalg/factor/costs.js';
import type { Matrix, SaddleSolver } from '../../../../linalg/types.js';
import type { Model } from '../../../model/model.js';
import { ENTRY_WORK, proximalParts } from '../../../model/proximal.js';
import { MEMORY } from './anderson.js';
import { blockMatrices, isDiagonal, quadraticOf } from './blocks.js';

/** What a run usually takes: steps, factorisations, and conjugate-gradient products in each step. */
const USUAL = { steps: 100, factorisations: 6, products: 8 };
/** A factor may have this many entries for each of the matrices' own. */
const MAX_FILL = 40;
/** A factor of this many bytes needs no announcing. */
const SMALL_FACTOR = 1e6;
/** The calls that one matrix or block makes in a step, whatever its size. */
const CALL_WORK = 5000;

export interface Costs {
  /** Of a usual ADMM run, and of one step without its linear solve. */
  admm: number;
  admmStep: number;
  gradientStep: number;
  /** Of one product with the linear step's matrix; 0 where that is diagonal. */
  product: number;
  /** The most that a factor may take. `bytes` counts it. */
  factorBytes: number;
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
  const admmStep = common + (2 * MEMORY + 2 * ENTRY_WORK) * length;
  const gradientStep = common + 2 * quadraticPass + ENTRY_WORK * length;
  const isCoupled = !isDiagonal(model);
  const product = isCoupled ? 2 * (passWork(blocks) + quadraticPass) : 0;
  const coupled = [...blocks, ...quadraticMatrices].filter((A) => isCoupled && !A.selection);
  const rows = coupled.reduce((count, A) => count + A.rows, 0);
  const fill = coupled.reduce((count, A) => count + A.nonzeros * (A.dense ? 3 : MAX_FILL), 0);
  const factorBytes = 8 * Math.min(fill, 2 * (dimension + rows) ** 2, MAX_FACTOR_ENTRIES);
  const bytes = 8 * (2 * MEMORY + 25) * length + factorBytes;
  const admm = USUAL.steps * (admmStep + USUAL.products * product);
  return { admm, admmStep, gradientStep, product, factorBytes, bytes };
}

/** The work of a factorisation and of a solve; null if conjugate gradients do better, or it takes too much memory. */
export function factorCosts({ product, factorBytes }: Costs, solver: SaddleSolver, freeCount: number) {
  const iterating = USUAL.steps * USUAL.products * product;
  if (solver.analysisCost > iterating) return null;
  const [factor, bytes] = [solver.cost(freeCount), solver.bytes(freeCount)];
  const solve = product / 2 + bytes / 4;
  const factoring = USUAL.factorisations * factor + USUAL.steps * solve;
  // Conjugate gradients may need far more products than is usual, and a factor never does.
  return bytes <= Math.max(factorBytes, SMALL_FACTOR) && factoring < 3 * iterating ? { factor, solve } : null;
}
