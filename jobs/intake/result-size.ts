// The most that a result's vectors can take, which is reserved when its solve is accepted.
import type { ModelRecord } from '../../src/formulas/types.js';
import { isMatrixData } from '../../src/problem/limits.js';
import type { Entry, Problem } from '../../src/problem/types.js';

/** A number in a typed array, and one in JSON with its comma and brackets. */
const NUMBER_BYTES = 8;
const TEXT_NUMBER_BYTES = 28;
/** The JSON around the arrays of a result, and around those of each constraint. */
const FRAME_BYTES = 512;
const CONSTRAINT_BYTES = 160;
/** {"constraint":…,"row":…,"name":…}, without the name itself. */
const LISTED_ROW_BYTES = 56;

const sum = <T>(items: T[], of: (item: T) => number) => items.reduce((total, item) => total + of(item), 0);
const textBytes = (value: unknown) => (value ? Buffer.byteLength(JSON.stringify(value)) : 0);
const hasRows = (set: Entry) => isMatrixData(set.A) || set.a instanceof Float64Array;

/** One for each row. A set without a matrix has one for each variable, unless it is a single row `a`. */
function multipliersOf(set: Entry, dimension: number): number {
  if (isMatrixData(set.A)) return set.A.rows;
  return set.a instanceof Float64Array ? 1 : (set.indices?.length ?? dimension);
}

/** `values` and `duals` are lists of JSON numbers. */
function namedBytes({ variables, constraints }: ModelRecord): number {
  const valueBytes = ({ shape }: { shape: number[] }) =>
    TEXT_NUMBER_BYTES * shape.reduce((size, length) => size * length, 1);
  return (
    sum(variables, (variable) => textBytes(variable.name) + valueBytes(variable)) +
    sum(constraints, ({ name, links }) => textBytes(name) + sum(links, valueBytes))
  );
}

/** What a certificate of infeasibility holds beside its multipliers. */
function conflictBytes({ dimension, constraints, relax, model }: Problem, multipliers: number): number {
  const names = sum(constraints, (set) => textBytes(set.names));
  const label = (model?.constraints ?? []).reduce((most, { label }) => Math.max(most, textBytes(label)), 0);
  const listBytes = (rows: number) => names + rows * (LISTED_ROW_BYTES + label);
  // By Helly's theorem n + 1 rows suffice for a conflict, and among bounds alone two.
  const conflict = listBytes(constraints.some(hasRows) ? Math.min(multipliers, dimension + 1) : 2);
  if (!relax) return conflict;
  return conflict + NUMBER_BYTES * dimension + listBytes(multipliers) + TEXT_NUMBER_BYTES * multipliers;
}

export function resultBytes(problem: Problem): number {
  const { dimension, constraints, variables, model } = problem;
  const multipliers = sum(constraints, (set) => multipliersOf(set, dimension));
  const named = model ? namedBytes(model) : 0;
  const optimal = NUMBER_BYTES * (dimension + multipliers) + named;
  const infeasible = NUMBER_BYTES * multipliers + conflictBytes(problem, multipliers) + named;
  const unbounded = NUMBER_BYTES * 2 * dimension + 2 * named;
  const frame = FRAME_BYTES + CONSTRAINT_BYTES * constraints.length + textBytes(variables);
  return frame + Math.max(optimal, infeasible, unbounded);
}
