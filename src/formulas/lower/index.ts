// A checked model as a problem of the catalog.
import type { Report } from '../../problem/report.js';
import { positions } from '../algebra/budget.js';
import { transpose } from '../algebra/expression.js';
import { pick, scale, subtract } from '../algebra/form.js';
import { type CheckedModel, reporting, type Variable } from '../check.js';
import { excerpt, type Formula, type Origin, wholeOf } from '../errors.js';
import { columnCountOf, entryName, placeOf } from '../layout.js';
import type { AtomColumns } from '../scope.js';
import type { Link } from '../types.js';
import { boundResults, lowerConstraint } from './constraints.js';
import { type Placed, Program } from './program.js';
import { TermSum, withIndices } from './sum.js';

const ADDED_NAME_LENGTH = 24;

export interface Lowered {
  /** Request JSON, with typed arrays. The model's variables come first in x. */
  json: { dimension: number; objective: object[]; constraints: object[]; variables: string[] };
  origins: { objective: Origin[]; constraints: Origin[] };
  constant: number;
  isBounded: boolean;
  links: Link[][];
}

/** Throws `InvalidProblem` if the model expands past the limit. */
export function lowerModel(
  report: Report,
  model: CheckedModel,
  objective: Formula | undefined,
  sign: number,
): Lowered {
  const { scope, variables } = model;
  const program = new Program(scope);
  function at<T>(origin: Origin, step: () => T): T {
    program.origin = origin;
    const result = reporting(report, origin, step);
    report.throwIfInvalid();
    return result as T;
  }
  const { terms, constant } = objective
    ? at(wholeOf(objective), () => new TermSum(program).addConvex(scale(model.objective!, sign)).objective())
    : { terms: [], constant: 0 };
  for (const { piece } of terms) program.use(piece.indices);
  const isBounded = scope.runs.some((run) => run.use && program.usedIn(run).length > 0);

  const links = model.constraints.map((comparisons) =>
    at(comparisons[0].origin, () => lowerConstraint(program, comparisons)),
  );
  for (const run of scope.runs.toReversed()) {
    if (run.use) at(run.origin!, () => boundResults(program, run as AtomColumns));
  }
  for (const { form, origin } of scope.definitions) at(origin, () => program.zero(form));
  // Last, so that of two equal bounds the one with a name gets the multiplier.
  for (const variable of variables) at(variable.origin, () => lowerDeclaration(program, variable));

  const { indexOf, names } = numberColumns(program, variables);
  const write = ({ piece }: Placed) =>
    withIndices(
      piece,
      piece.indices.map((column) => indexOf[column]),
      names.length,
    );
  const constraints = program.sets.map((set) => ({ name: set.origin.formula.label, ...write(set) }));
  return {
    json: { dimension: names.length, objective: terms.map(write), constraints, variables: names },
    origins: {
      objective: terms.map(({ origin }) => origin),
      constraints: program.sets.map(({ origin }) => origin),
    },
    constant: sign * constant,
    isBounded,
    links,
  };
}

function lowerDeclaration(program: Program, variable: Variable): void {
  const { name, shape, first, value } = variable;
  const declared = (what: string) =>
    (program.origin = wholeOf({ ...variable.origin.formula, label: `${name} ${what}` }));
  if (variable.nonneg) {
    declared('>= 0');
    program.add({ type: 'nonnegative', indices: positions(columnCountOf(variable), (k) => first + k) });
  }
  if (variable.psd) {
    declared('>> 0');
    program.cone('psd', value, { size: shape[0] });
  }
  if (variable.needsMirroring && shape[0] > 1) {
    declared(`== ${name}.T`);
    const above = positions(shape[0] ** 2).filter((k) => k % shape[0] > Math.floor(k / shape[0]));
    program.zero(pick(subtract(value, transpose(value)), above));
  }
}

/** Gives the named variables, and the other columns that are in use, their places in x and their names. */
function numberColumns(program: Program, variables: Variable[]): { indexOf: Int32Array; names: string[] } {
  const { scope } = program;
  const indexOf = new Int32Array(scope.columnCount);
  const names: string[] = [];
  for (const variable of variables) {
    const { name, shape, first, value } = variable;
    const labels = shape.length === 1 ? scope.entryNames.get(first) : undefined;
    for (let k = 0; k < value.offset.length; k++) {
      const column = first + placeOf(variable, k);
      indexOf[column] = column;
      names[column] ??=
        labels && labels.length === shape[0] ? `${name}[${labels[k]}]` : entryName(name, shape, k);
    }
  }
  for (const run of scope.runs.slice(variables.length)) {
    const stem = `(added for ${excerpt(run.origin!, ADDED_NAME_LENGTH)})`;
    for (const k of program.usedIn(run))
      indexOf[run.first + k] = names.push(run.count > 1 ? `${stem}[${k}]` : stem) - 1;
  }
  return { indexOf, names };
}
