import type { Vec } from '../../../../linalg/types.js';
import { combine, scale, sum } from '../../../../linalg/vector.js';
import { filled, vector } from '../../../../linalg/workspace.js';
import type { Block } from './blocks.js';

const PASSES = 3;

/**
 * Writes each row's stiffness, up to a common factor, so that the rows have length 1 in units in which the
 * columns are of even length too (Sinkhorn's iteration). `curvature` is the diagonal of the quadratic part.
 */
export function balance(blocks: Block[], curvature: Vec, stiffness: Vec[]): void {
  const n = curvature.length;
  const squaredUnits = filled(n, 1);
  const columns = vector(n);
  const meanCurvature = sum(curvature) / n;
  for (let pass = 0; pass < PASSES; pass++) {
    combine(meanCurvature > 0 ? 1 / meanCurvature : 0, curvature, 0, columns, columns);
    blocks.forEach((block, k) => {
      if (block.A.selection) return;
      weighRows(block, squaredUnits, stiffness[k]);
      block.A.addColumnSquares(stiffness[k], columns);
    });
    const used = columns.reduce((count, squares) => count + +(squares > 0), 0);
    const mean = sum(columns) / used;
    for (let j = 0; j < n; j++) squaredUnits[j] = columns[j] > 0 ? mean / columns[j] : 1;
  }
  blocks.forEach((block, k) => weighRows(block, squaredUnits, stiffness[k]));
  if (meanCurvature > 0) for (const own of stiffness) scale(meanCurvature, own);
}

function weighRows({ A, isUniform }: Block, squaredUnits: Vec, out: Vec): void {
  A.rowSquares(squaredUnits, out);
  const mean = sum(out) / out.length || 1;
  for (let i = 0; i < out.length; i++) out[i] = 1 / (isUniform || out[i] === 0 ? mean : out[i]);
}
