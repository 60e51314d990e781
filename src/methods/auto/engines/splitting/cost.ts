// What the methods cost on a model, in the time that a product takes for one stored dense entry.
import type { Matrix } from '../../../../linalg/types.js';
import type { Model } from '../../../model/model.js';
import { ENTRY_WORK, proximalParts } from '../../../model/proximal.js';
import { MEMORY } from './anderson.js';
import { blockMatrices, isDiagonal, quadraticOf } from './blocks.js';
import { systemSolver, type Way } from './linear-step.js';

/** What a run usually takes: steps, factorisations, and conjugate-gradient products in each step. */
const USUAL = { steps: 300, factorisations: 4, products: 8 };
/** The calls that one matrix or block makes in a step, whatever its size. */
const CALL_WORK = 5000;

export interface Costs {
  way: Way;
  /** Of a usual ADMM run, and of one proximal gradient step. */
  admm: number;
  gradientStep: number;
  bytes: number;
}

const passWork = (matrices: Matrix[]) =>
  matrices.reduce((work, A) => work + CALL_WORK + A.nonzeros * (A.dense ? 1 : 4) + 2 * A.rows, 0);

export function costsOf(model: Model): Costs {
  const { dimension } = model;
  const blocks = blockMatrices(model);
  const { losses, quadratics } = quadraticOf(model);
  const quadraticPass = passWork([...losses.map(({ A }) => A), ...quadratics.map(({ Q }) => Q)]);
  const length = blocks.reduce((count, A) => count + A.rows, dimension);
  const proximal = proximalParts(model).reduce((sum, { work }) => sum + work, 0);
  const common = 2 * passWork(blocks) + proximal + 4 * CALL_WORK;
  const step = common + (2 * MEMORY + 2 * ENTRY_WORK) * length;
  const gradientStep = common + 2 * quadraticPass + ENTRY_WORK * length;
  const bytes = 8 * (2 * MEMORY + 25) * length;
  if (isDiagonal(model)) return { way: 'diagonal', admm: USUAL.steps * step, gradientStep, bytes };

  const iterating = USUAL.steps * (step + USUAL.products * 2 * (passWork(blocks) + quadraticPass));
  const solver = systemSolver(model, blocks);
  const factor = solver.analysisCost < iterating ? solver.cost(dimension) : Infinity;
  // A dense factor that takes this work has about this many entries, and a sparse one fewer.
  const entries = Math.min(factor / 10, 8 * factor ** (2 / 3));
  const factoring = USUAL.factorisations * factor + USUAL.steps * (step + 2 * entries);
  // Conjugate gradients may need far more products than is usual, and a factor never does.
  if (factoring < 3 * iterating)
    return { way: 'factor', admm: factoring, gradientStep, bytes: bytes + 16 * entries };
  return { way: 'iterate', admm: iterating, gradientStep, bytes };
}
