import { addGram, cholesky } from '../../../../linalg/dense.js';
import type { DenseData, Vec } from '../../../../linalg/types.js';
import { abs, axpy, dot, maxAbs, norm } from '../../../../linalg/vector.js';
import { matrixFrom } from '../../../../linalg/matrix.js';
import { copyOf, filled, vector } from '../../../../linalg/workspace.js';
import { DEPENDENT, LEAST_SINE } from '../../../tolerances.js';
import { roundTo, type Change } from './shear.js';

/** Once any column has to change, so do all that are this close to those before them. */
const COMFORTABLE_SINE = 0.1;
/** Rounding the factors may move a new column by this share of its length. */
const SLACK = 0.05;
/** Balancing ends once no two rows' weights change by factors this far apart. */
const SETTLED = 1.5;
const MOST_ROUNDS = 100;

/** A combination of the sample's columns. */
interface Combination {
  values: Vec;
  factors: Vec;
  length: number;
}

/**
 * Gram-Schmidt on a sample of rows. Returns the changes that set nearly dependent columns apart from the free
 * ones, and the least sine that remains among the others, which is at most `LEAST_SINE`.
 */
export function orthogonalise(
  sample: DenseData,
  variables: number[],
  freeVariables: () => Uint8Array,
): { changes: Change[]; leastSine: number } {
  const rowWeights = sample.rows > 0 ? balancingWeights(sample) : null;
  const cosines = rowWeights && cosinesOf(sample, rowWeights);
  if (!cosines || isWellApart(cosines, sample.cols)) return { changes: [], leastSine: LEAST_SINE };
  const isFree = freeVariables();
  const { rows, cols, values } = sample;
  const columns = variables.map((_, k): Combination => {
    const column = { values: vector(rows), factors: vector(cols), length: 0 };
    for (let i = 0; i < rows; i++) column.values[i] = values[i * cols + k] * Math.sqrt(rowWeights[i]);
    column.factors[k] = 1;
    return { ...column, length: norm(column.values) };
  });
  const sizes = copyOf(columns.map(({ length }) => length));
  const terms = vector(cols);
  const isDependent = ({ length, factors }: Combination) => {
    abs(factors, terms);
    return length <= DEPENDENT * dot(sizes, terms);
  };

  const [free, held]: Combination[][] = [[], []];
  const reduced: Change[] = [];
  let leastSine = LEAST_SINE;
  let isNeeded = false;
  // Among few rows every column soon depends on the others, so those that are nearly parallel go first.
  const closeness = variables.map((_, k) => closestCosine(cosines, cols, k));
  const order = [...variables.keys()].sort(
    (a, b) => isFree[variables[b]] - isFree[variables[a]] || closeness[b] - closeness[a],
  );
  for (const k of order) {
    const column = columns[k];
    if (sizes[k] === 0) continue;
    const { factors, length, isNew } = reduce(column, free, isDependent);
    const sine = length / sizes[k];
    if (sine < COMFORTABLE_SINE) {
      factors.forEach((factor, i) => (factors[i] = roundTo(factor, (SLACK * length) / sizes[i] / cols)));
      const used = [...factors.keys()].filter((i) => i !== k && factors[i] && sizes[i] > 0);
      reduced.push({
        variable: variables[k],
        from: used.map((i) => variables[i]),
        factors: used.map((i) => factors[i]),
      });
    }
    if (!isNew) continue;
    isNeeded ||= sine < LEAST_SINE;
    if (isFree[variables[k]]) {
      free.push(column);
    } else if (reduce(column, held, isDependent).isNew) {
      held.push(column);
      leastSine = Math.min(leastSine, column.length / length);
    }
  }
  return { changes: isNeeded ? reduced : [], leastSine };
}

/**
 * Takes the pivots out of a column, twice for accuracy. What is left of a dependent column is noise that a
 * solve would exploit, so then the factors are those from before the step that removed the rest.
 */
function reduce(column: Combination, pivots: Combination[], isDependent: (column: Combination) => boolean) {
  const before = { factors: copyOf(column.factors), length: column.length, isNew: false };
  for (let step = 0; step < 2 * pivots.length; step++) {
    const pivot = pivots[step % pivots.length];
    const share = dot(pivot.values, column.values) / pivot.length ** 2;
    if (share === 0) continue;
    if (step < pivots.length) {
      before.factors.set(column.factors);
      before.length = column.length;
    }
    axpy(-share, pivot.values, column.values);
    axpy(-share, pivot.factors, column.factors);
    column.length = norm(column.values);
    if (isDependent(column)) return before;
  }
  return { factors: copyOf(column.factors), length: column.length, isNew: true };
}

/** Weights under which the rows count alike, whatever their units and those of the columns. */
function balancingWeights(sample: DenseData): Vec {
  const A = matrixFrom(sample);
  const [rows, columns] = [filled(sample.rows, 1), vector(sample.cols)];
  const invert = (v: Vec) => v.forEach((value, i) => (v[i] = value > 0 ? 1 / value : 0));
  const before = vector(sample.rows);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    before.set(rows);
    A.addColumnSquares(rows, columns.fill(0));
    invert(columns);
    A.rowSquares(columns, rows);
    invert(rows);
    const changes = rows.map((weight, i) => weight / before[i]).filter((change) => change > 0);
    if (maxAbs(changes) * maxAbs(changes.map((change) => 1 / change)) < SETTLED) break;
  }
  return rows;
}

/** The lower triangle of the Gram matrix of the columns, each scaled to length 1. */
function cosinesOf(sample: DenseData, rowWeights: Vec): Vec {
  const n = sample.cols;
  const gram = vector(n * n);
  addGram(sample, rowWeights, null, gram);
  const lengths = Array.from({ length: n }, (_, j) => Math.sqrt((gram[j * n + j] ||= 1)));
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) gram[i * n + j] /= lengths[i] * lengths[j];
  return gram;
}

function closestCosine(cosines: Vec, n: number, k: number): number {
  let closest = 0;
  for (let j = 0; j < n; j++)
    if (j !== k) closest = Math.max(closest, Math.abs(cosines[Math.max(j, k) * n + Math.min(j, k)]));
  return closest;
}

/** A quick test: the diagonal of the cosines' Cholesky factor holds the sines. */
function isWellApart(cosines: Vec, n: number): boolean {
  const factor = copyOf(cosines);
  if (cholesky(factor, n) > 0) return false;
  for (let j = 0; j < n; j++) if (factor[j * n + j] < LEAST_SINE) return false;
  return true;
}
