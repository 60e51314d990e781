// From the choices of the fit form to a problem.
import type { Dataset, Problem } from '../../sdk/index.js';

/** `target` is the term's field for the column to predict. */
export const LOSSES = {
  'least-squares': {
    title: 'Squared errors (least squares)',
    help: 'The usual choice. Large errors count the most.',
    target: 'b',
  },
  l1: { title: 'Absolute errors', help: 'A few wild rows hardly move the fit.', target: 'b' },
  huber: {
    title: 'Squared, but absolute for outliers (Huber)',
    help: 'Like least squares for ordinary rows, and gentle with wild ones.',
    target: 'b',
  },
  logistic: {
    title: 'Yes or no (logistic)',
    help: 'For a column with two values. The coefficients give the log of the odds of a yes.',
    target: 'labels',
  },
  poisson: {
    title: 'Counts (Poisson)',
    help: 'For how often something happened. The coefficients give the log of the expected count.',
    target: 'counts',
  },
} as const;

export interface Feature {
  column: number;
  lower: number | null;
  upper: number | null;
}

export interface Fit {
  dataset: Dataset;
  label: string;
  target: number;
  features: Feature[];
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

export const columnName = ({ columns }: Dataset, column: number) =>
  columns?.[column] || `Column ${column + 1}`;

/** Names read better in the editor, but only distinct ones are sure to find their columns. */
function columnKeys({ columns }: Dataset): (column: number) => string | number {
  const areUsable = columns?.every(Boolean) && new Set(columns).size === columns.length;
  return (column) => (areUsable && columns ? columns[column] : column);
}

function termOf({ dataset, target, features, hasIntercept, loss, threshold, yes }: Fit) {
  const key = columnKeys(dataset);
  const source = { format: 'dataset', id: dataset.id };
  return {
    type: loss,
    A: { ...source, columns: features.map(({ column }) => key(column)), intercept: hasIntercept },
    [LOSSES[loss].target]: {
      ...source,
      column: key(target),
      ...(loss === 'logistic' && yes && { equals: yes }),
    },
    ...(loss === 'huber' && { threshold }),
  };
}

/** The intercept, which comes last, is left free. */
function constraintsOf({ features, hasIntercept, isNonnegative, total }: Fit): object[] {
  const free = hasIntercept ? [null] : [];
  const lower = [...features.map(({ lower }) => (isNonnegative ? Math.max(0, lower ?? 0) : lower)), ...free];
  const upper = [...features.map(({ upper }) => upper), ...free];
  const bounds = Object.entries({ lower, upper }).filter(([, bound]) =>
    bound.some((value) => value !== null),
  );
  const a = [...features.map(() => 1), ...free.map(() => 0)];
  return [
    ...(bounds.length > 0 ? [{ type: 'box', ...Object.fromEntries(bounds) }] : []),
    ...(total === null ? [] : [{ type: 'hyperplane', a, b: total }]),
  ];
}

export function problemOf(fit: Fit): Problem {
  const { dataset, label, features, hasIntercept, prefersSmallest } = fit;
  const names = () => [
    ...features.map(({ column }) => columnName(dataset, column)),
    ...(hasIntercept ? ['intercept'] : []),
  ];
  return {
    label,
    objective: [termOf(fit)],
    constraints: constraintsOf(fit),
    ...(prefersSmallest && { nearestTo: 0 }),
    ...(!dataset.columns && { variables: names() }),
  } as Problem;
}
