import { addGram } from '../../../../linalg/dense.js';
import { factorCholesky, solveLower, solveLowerTransposed } from '../../../../linalg/square.js';
import type { DenseData, Vec } from '../../../../linalg/types.js';
import { vector } from '../../../../linalg/workspace.js';
import type { Walker } from './walker.js';

/** The correlations are used if forming them costs at most this many passes over the data. */
const AFFORDABLE_PASSES = 8;
/** Added to their unit diagonal, so that a repeated feature does not make the steps long. */
const RIDGE = 1e-4;

/**
 * The first guess of the inverse Hessian for a loss of A·X, where the free X has a column per class.
 *
 * All classes see the same features, so one small matrix of correlations C serves them all: a column's Hessian
 * is about S·C·S, with S² its part of the diagonal metric. The mean of the classes is scaled on its own. Softmax is
 * flat along it, and a metric that mixed it with the differences would take many steps to unmix them.
 */
export class ClassMetric {
  private readonly factor: Vec;
  /** A row per feature: an entry per class, then one for their mean. */
  private readonly scales: Vec;
  private readonly work: Vec;
  private readonly rowWeights: Vec;

  static of(walker: Walker): ClassMetric | null {
    const { losses, kinks, lower, upper } = walker.problem;
    const index = losses.findIndex(({ A }) => A.kronecker);
    if (index < 0 || kinks || lower.some(Number.isFinite) || upper.some(Number.isFinite)) return null;
    const { data, copies } = losses[index].A.kronecker!;
    const work = data.cols ** 2 * (data.rows / 2 + data.cols / 6);
    const pass = 2 * copies * data.rows * data.cols;
    return work <= AFFORDABLE_PASSES * pass ? new ClassMetric(walker, index, data, copies) : null;
  }

  private constructor(
    private readonly walker: Walker,
    private readonly index: number,
    private readonly data: DenseData,
    private readonly classes: number,
  ) {
    this.factor = vector(data.cols ** 2);
    this.scales = vector(data.cols * (classes + 1));
    this.work = vector(this.scales.length);
    this.rowWeights = vector(data.rows);
  }

  /** Must follow each update of the walker's metric. */
  update(): void {
    const { walker, index, data, classes, factor, scales, rowWeights } = this;
    const { weights } = walker.metric;
    const curvature = walker.hessian.curvatures[index];
    const { weight } = walker.problem.losses[index];
    const n = data.cols;
    for (let i = 0; i < data.rows; i++) rowWeights[i] = weight * meanOf(curvature, i * classes, classes);
    addGram(data, rowWeights, null, factor.fill(0));
    const meanScale = (j: number) => scales[j * (classes + 1) + classes];
    for (let j = 0; j < n; j++) {
      for (let k = 0; k < classes; k++)
        scales[j * (classes + 1) + k] = 1 / Math.sqrt(weights[j * classes + k]);
      scales[j * (classes + 1) + classes] = 1 / Math.sqrt(meanOf(weights, j * classes, classes));
      for (let i = 0; i < j; i++) factor[j * n + i] *= meanScale(i) * meanScale(j);
      factor[j * n + j] = 1 + RIDGE;
    }
    if (factorCholesky(n, factor, factor)) return;
    // Only an overflow leads here, and the features then count as uncorrelated.
    for (let p = 0; p < n * n; p++) factor[p] = p % (n + 1) === 0 ? 1 : 0;
  }

  /** v = B₀⁻¹v */
  apply(v: Vec): void {
    const { classes, factor, scales, work } = this;
    const n = this.data.cols;
    for (let j = 0, row = 0; j < n; j++, row += classes + 1) {
      const mean = meanOf(v, j * classes, classes);
      for (let k = 0; k < classes; k++) work[row + k] = scales[row + k] * (v[j * classes + k] - mean);
      work[row + classes] = scales[row + classes] * mean;
    }
    solveLower(n, classes + 1, factor, work);
    solveLowerTransposed(n, classes + 1, factor, work);
    for (let j = 0, row = 0; j < n; j++, row += classes + 1) {
      for (let k = 0; k <= classes; k++) work[row + k] *= scales[row + k];
      const shift = work[row + classes] - meanOf(work, row, classes);
      for (let k = 0; k < classes; k++) v[j * classes + k] = work[row + k] + shift;
    }
  }
}

function meanOf(values: Vec, from: number, count: number): number {
  let sum = 0;
  for (let p = from; p < from + count; p++) sum += values[p];
  return sum / count;
}
