// From the choices of the fit form to a problem.
import type { Dataset, Problem } from '../../sdk/index.js';
import { columnName } from './columns.js';

/** `target` is the term's field for the column to predict. */
export const LOSSES = {
  'least-squares': {
    title: 'Squared errors (least squares)',
    help: 'The usual choice. Large errors count the most.',
    target: 'b',
    link: 'identity',
  },
  l1: {
    title: 'Absolute errors',
    help: 'A few wild rows hardly move the fit.',
    target: 'b',
    link: 'identity',
  },
  huber: {
    title: 'Squared, but absolute for outliers (Huber)',
    help: 'Like least squares for ordinary rows, and gentle with wild ones.',
    target: 'b',
    link: 'identity',
  },
  logistic: {
    title: 'Yes or no (logistic)',
    help: 'For a column with two values. The coefficients give the log of the odds of a yes.',
    target: 'labels',
    link: 'logit',
  },
  poisson: {
    title: 'Counts (Poisson)',
    help: 'For how often something happened. The coefficients give the log of the expected count.',
    target: 'counts',
    link: 'log',
  },
} as const;

export interface Feature {
  column: number;
  lower: number | null;
  upper: number | null;
  /** Gets a coefficient for each of its values, and no limits. */
  isCategory?: boolean;
}

export interface Rows {
  dropsMissing: boolean;
  /** From 1, both included. */
  first: number;
  last: number;
  condition: { column: number; value: string } | null;
}

export interface Fit {
  dataset: Dataset;
  label: string;
  target: number;
  features: Feature[];
  rows: Rows;
  hasIntercept: boolean;
  loss: keyof typeof LOSSES;
  /** For `huber`. */
  threshold: number | null;
  /** For `logistic`: the cell that means yes, or '' if the column holds 0 and 1. */
  yes: string;
  isNonnegative: boolean;
  total: number | null;
  prefersSmallest: boolean;
}

/** Names read better in the editor, but only distinct ones are sure to find their columns. */
function columnKeys({ columns }: Dataset): (column: number) => string | number {
  const areUsable = columns?.every(Boolean) && new Set(columns).size === columns.length;
  return (column) => (areUsable && columns ? columns[column] : column);
}

const plainFeatures = ({ features }: Fit) => features.filter(({ isCategory }) => !isCategory);

/** Categories come after the other columns, since only the service knows how many coefficients they take. */
function selectionOf(fit: Fit) {
  const { dataset, features, hasIntercept, target, loss, yes, rows } = fit;
  const key = columnKeys(dataset);
  const categorical = features.filter(({ isCategory }) => isCategory).map(({ column }) => key(column));
  const { first, last, condition } = rows;
  return {
    matrix: {
      columns: [...plainFeatures(fit).map(({ column }) => key(column)), ...categorical],
      ...(categorical.length > 0 && { categorical }),
      intercept: hasIntercept,
    },
    column: key(target),
    equals: loss === 'logistic' && yes ? { equals: yes } : {},
    rows: {
      ...((first > 1 || last < dataset.rows) && { rows: { from: first - 1, to: last } }),
      ...(condition && { where: { [key(condition.column)]: condition.value } }),
    },
    missing: rows.dropsMissing ? ({ missing: 'drop' } as const) : {},
  };
}

function termOf(fit: Fit) {
  const { dataset, loss, threshold } = fit;
  const { matrix, column, equals, rows } = selectionOf(fit);
  const source = { format: 'dataset', id: dataset.id };
  return {
    type: loss,
    A: { ...source, ...matrix, ...rows },
    [LOSSES[loss].target]: { ...source, column, ...equals, ...rows },
    ...(loss === 'huber' && { threshold }),
  };
}

function limitsOf(fit: Fit) {
  const features = plainFeatures(fit);
  return {
    lower: features.map(({ lower }) => (fit.isNonnegative ? Math.max(0, lower ?? 0) : lower)),
    upper: features.map(({ upper }) => upper),
  };
}

/** Categories and the intercept, which come last, are left free. */
function constraintsOf(fit: Fit): object[] {
  const indices = plainFeatures(fit).map((_, k) => k);
  const bounds = Object.entries(limitsOf(fit)).filter(([, bound]) => bound.some((value) => value !== null));
  return [
    ...(bounds.length > 0 ? [{ type: 'box', ...Object.fromEntries(bounds), indices }] : []),
    ...(fit.total === null ? [] : [{ type: 'hyperplane', a: indices.map(() => 1), b: fit.total, indices }]),
  ];
}

export function problemOf(fit: Fit): Problem {
  const { dataset, label, features, hasIntercept, prefersSmallest } = fit;
  const isUnnamed = !dataset.columns && !features.some(({ isCategory }) => isCategory);
  const names = () => [
    ...features.map(({ column }) => columnName(dataset, column)),
    ...(hasIntercept ? ['intercept'] : []),
  ];
  return {
    label,
    objective: [termOf(fit)],
    constraints: constraintsOf(fit),
    ...selectionOf(fit).missing,
    ...(prefersSmallest && { nearestTo: 0 }),
    ...(isUnnamed && { variables: names() }),
  } as Problem;
}

/** What the report of a fit needs besides its solution. */
export function recipeOf(fit: Fit) {
  const { matrix, column, equals, rows, missing } = selectionOf(fit);
  return {
    datasetId: fit.dataset.id,
    targetName: columnName(fit.dataset, fit.target),
    selection: { ...matrix, ...rows, target: column, ...equals, ...missing, link: LOSSES[fit.loss].link },
    ...limitsOf(fit),
  };
}

export type Recipe = ReturnType<typeof recipeOf>;
