// From a model's text to forms whose shapes and curvature are checked.
import type { ProblemLimits } from '../problem/limits.js';
import type { Reader } from '../problem/read/reader.js';
import type { Report } from '../problem/report.js';
import { spend } from './algebra/budget.js';
import {
  constant,
  type Expression,
  matrixConstant,
  rearrange,
  scalar,
  showShape,
  sizeOf,
  squareSize,
} from './algebra/expression.js';
import { errorAt, type Formula, FormulaError, type Origin, refuse, wholeOf } from './errors.js';
import type { FormulaFunction } from './functions/definition.js';
import { Interpreter } from './interpret.js';
import { columnCountOf, placeOf } from './layout.js';
import type { Declaration, Statement } from './read.js';
import { Scope } from './scope.js';
import { parseFormula } from './syntax/parse.js';
import type { Node, Relation } from './syntax/tree.js';
import type { ModelData, ModelSource, VariableLayout } from './types.js';

/** Its sides have one shape. */
export interface Comparison {
  relation: '==' | '<=' | '>=' | '>>' | '<<';
  left: Expression;
  right: Expression;
  origin: Origin;
}

export interface Variable extends Declaration, VariableLayout {
  value: Expression;
  origin: Origin;
  /** It is stored whole, and no semidefinite set makes it symmetric. */
  needsMirroring: boolean;
}

export interface CheckedModel {
  scope: Scope;
  variables: Variable[];
  objective?: Expression;
  constraints: Comparison[][];
}

/** Parsing and checking a character costs about as much as writing this many numbers. */
const CHARACTER_COST = 25;

export function dataValue(data: ModelData): Expression {
  if (typeof data === 'number') return scalar(data);
  return data instanceof Float64Array ? constant([data.length], data) : matrixConstant(data);
}

export function namedData({ data, masks }: ModelSource): [string, Expression][] {
  const isMask = new Set(masks);
  return Object.entries(data).map(([name, own]) => [
    name,
    Object.assign(dataValue(own), { isMask: isMask.has(name) }),
  ]);
}

/** Runs a step on a formula. A fault goes to the report, and gives undefined. */
export function reporting<T>(report: Report, origin: Origin, step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    return report.add(errorAt({ ...origin, ...error.span }, error.message));
  }
}

/** Throws `InvalidProblem`, with the first fault of each formula. */
export function checkModel(
  { report, limits, columnNames }: Reader,
  statement: Statement,
  functions: ReadonlyMap<string, FormulaFunction>,
): CheckedModel {
  const parse = (formula: Formula) =>
    reporting(report, wholeOf(formula), () => parseCounted(formula, limits));
  const objectiveTree = statement.objective && parse(statement.objective);
  const trees = statement.constraints.map(parse);
  const scope = new Scope();
  const semidefinite = new Set(trees.map(semidefiniteName));
  const variables = statement.variables.map((declaration) => {
    const { name, psd = false } = declaration;
    const origin = wholeOf({ text: name, pointer: `/model/variables/${name}`, label: name });
    const isAnchored = Object.hasOwn(statement.source.nearestTo ?? {}, name);
    return reporting(report, origin, () => ({
      origin,
      ...declare(scope, declaration, psd || semidefinite.has(name), isAnchored),
    }));
  });
  if (variables.includes(undefined)) report.throwIfInvalid();
  const names = new Map(variables.map((variable) => [variable!.name, variable!.value]));
  for (const [name, value] of namedData(statement.source)) {
    names.set(
      name,
      Object.assign(value, { columnNames: columnNames.get(statement.source.data[name] as never) }),
    );
  }
  function check<T>(
    formula: Formula,
    tree: Node | undefined,
    step: (interpreter: Interpreter, tree: Node) => T,
  ) {
    return (
      tree &&
      reporting(report, wholeOf(formula), () => step(new Interpreter(scope, names, functions, formula), tree))
    );
  }
  const sign = statement.source.maximize === undefined ? 1 : -1;
  const objective = check(statement.objective!, objectiveTree, (interpreter, tree) =>
    checkObjective(scope, interpreter.array(tree), sign),
  );
  const constraints = statement.constraints.map((formula, k) =>
    check(formula, trees[k], (interpreter, tree) => checkConstraint(scope, interpreter, tree)),
  );
  report.throwIfInvalid();
  return { scope, variables: variables as Variable[], objective, constraints: constraints as Comparison[][] };
}

function parseCounted({ text }: Formula, limits: ProblemLimits): Node {
  spend(CHARACTER_COST * Math.min(text.length, limits.maxFormulaLength));
  return parseFormula(text, limits);
}

/** The X of a constraint X >> 0. */
function semidefiniteName(tree: Node | undefined): string | undefined {
  if (tree?.kind !== 'comparison' || tree.rest.length > 1) return undefined;
  const [{ operator, operand }] = tree.rest;
  const [larger, smaller] = operator === '>>' ? [tree.first, operand] : [operand, tree.first];
  const fits = ['>>', '<<'].includes(operator) && smaller.kind === 'literal' && smaller.value === 0;
  return fits && larger.kind === 'name' ? larger.name : undefined;
}

/** A symmetric matrix is stored whole where the catalog's psd set, or the distance from nearestTo, acts on it. */
function declare(
  scope: Scope,
  declaration: Declaration,
  isSemidefinite: boolean,
  isAnchored: boolean,
): Omit<Variable, 'origin'> {
  const { name, shape, nonneg } = declaration;
  const isSymmetric = Boolean(declaration.symmetric || declaration.psd);
  const layout = {
    name,
    shape,
    first: scope.columnCount,
    packed: isSymmetric && !isSemidefinite && !isAnchored,
  };
  const columns = scope.variables(columnCountOf(layout), nonneg ? 1 : 0);
  const [n] = shape;
  for (let i = 0; isSymmetric && !layout.packed && i < n; i++) {
    for (let j = 0; j < i; j++) scope.mirrors.set(layout.first + i * n + j, layout.first + j * n + i);
  }
  const value = rearrange(columns, shape, (k) => placeOf(layout, k));
  return {
    ...declaration,
    ...layout,
    value,
    needsMirroring: isSymmetric && !layout.packed && !isSemidefinite,
  };
}

function checkObjective(scope: Scope, value: Expression, sign: number): Expression {
  if (sizeOf(value.shape) !== 1) {
    refuse(
      `the objective must be one number, but has the shape ${showShape(value.shape)}; sum(…) adds up entries`,
    );
  }
  if (!Number.isFinite(value.offset[0])) refuse('the objective has a constant that is not finite');
  scope.require(
    value,
    () => sign,
    () => (sign > 0 ? 'minimize needs a convex formula' : 'maximize needs a concave formula'),
  );
  return value;
}

const REFUSED: Partial<Record<Relation, string>> = {
  '<': 'a strict inequality may leave no optimal point; write <=',
  '>': 'a strict inequality may leave no optimal point; write >=',
  '!=': 'the points where two values differ are not a convex set',
};

function checkConstraint(scope: Scope, interpreter: Interpreter, tree: Node): Comparison[] {
  if (tree.kind !== 'comparison') refuse('a constraint must compare two values with ==, <=, >=, >> or <<');
  const nodes = [tree.first, ...tree.rest.map(({ operand }) => operand)];
  const sides = nodes.map((node) => interpreter.array(node));
  return tree.rest.map(({ operator }, k) =>
    interpreter.at({ start: nodes[k].start, end: nodes[k + 1].end }, () => {
      if (REFUSED[operator]) refuse(REFUSED[operator]);
      const relation = operator as Comparison['relation'];
      const pair = sides.slice(k, k + 2);
      if (relation === '>>' || relation === '<<') {
        for (const side of pair)
          if (side.linear || side.shape.length > 0 || side.offset[0] !== 0)
            squareSize(side, `each side of ${relation} that is not 0`);
        squareSize(pair.find((side) => side.shape.length > 0) ?? pair[0], relation);
      }
      const [left, right] = scope.broadcast(pair);
      if ([left, right].some(({ offset }) => offset.includes(NaN))) refuse('a constant here is not a number');
      const bend = { '<=': 1, '>=': -1 }[relation as string] ?? 0;
      const rule = (own: number) => () =>
        own === 0
          ? `both sides of ${relation} must be affine`
          : `the ${own > 0 ? 'smaller' : 'larger'} side of an inequality must be ${own > 0 ? 'convex' : 'concave'}`;
      scope.require(left, () => bend, rule(bend));
      scope.require(right, () => -bend, rule(-bend));
      return { relation, left, right, origin: scope.origin };
    }),
  );
}
