import { withWorkspace } from '../../../../linalg/workspace.js';
import type { Engine } from '../types.js';
import { canUseInteriorPoint, quadraticProgramOf, solveQuadraticProgram } from './quadratic-program.js';
import { interiorPointCost } from './solve.js';

const ITERATIONS = 20;

export const interiorPoint: Engine = {
  name: 'interior-point',
  estimate(model) {
    if (!canUseInteriorPoint(model) || model.penalties.length + model.caps.length > 0) return null;
    const cost = withWorkspace(() => interiorPointCost(quadraticProgramOf(model)));
    const size = model.rows.reduce((total, { A }) => total + A.rows, model.dimension);
    return { work: ITERATIONS * cost, bytes: 600 * size + 100 * cost ** (2 / 3) };
  },
  run({ model, tolerance, observer, propose }) {
    const { x, duals } = solveQuadraticProgram(model, tolerance, observer);
    propose({ kind: 'point', x, duals });
  },
};
