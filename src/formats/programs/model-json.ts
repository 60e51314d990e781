import { FormatError } from '../types.js';
import { quoted } from '../wording.js';
import type { Model, ModelColumn } from './model.js';
import { quadraticRowJson } from './quadratic-row.js';
import { type Conversion, type Limits, toConversion } from './request.js';

export function convertModel(model: Model): Conversion {
  const { name, maximise, constant, rows, columns, Q, warnings } = model;
  const A = model.A.toSparse(rows.length, columns.length);
  for (const row of rows) checkOrder('row', row.name, row);
  const bounds = columns.map((column) => checkOrder('variable', column.name, boundsOf(column, warnings)));
  const numbered = rows.map((stated, row) => ({ ...stated, row }));
  const sets = numbered.flatMap(({ quadratic, ...row }) =>
    quadratic ? quadraticRowJson({ ...row, ...quadratic }, A, bounds) : [],
  );
  return toConversion({
    label: name,
    variables: columns.map((column) => column.name),
    maximise,
    Q,
    c: columns.map(({ cost }) => cost),
    constant,
    A,
    linearRows: numbered.filter(({ quadratic }) => !quadratic),
    bounds,
    sets,
    warnings: [...warnings],
  });
}

function boundsOf({ lower, upper }: ModelColumn, warnings: Set<string>): Limits {
  if (lower !== null || upper >= 0) return { lower: lower ?? 0, upper };
  warnings.add('A variable with a negative upper bound and no lower bound was left unbounded below.');
  return { lower: -Infinity, upper };
}

function checkOrder(kind: string, name: string, limits: Limits): Limits {
  const { lower, upper } = limits;
  if (lower <= upper && lower < Infinity && upper > -Infinity) return limits;
  throw new FormatError(
    `${kind} ${quoted(name)} must lie between ${lower} and ${upper}, which no number does`,
  );
}
