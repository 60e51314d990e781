// The result of a model's problem, in the model's own names, shapes and sign.
import type { Registry } from '../catalog/registry.js';
import type { Vec } from '../linalg/types.js';
import type { Multipliers, SolveHooks, SolveResult } from '../methods/types.js';
import { InvalidProblem } from '../problem/errors.js';
import { DEFAULT_LIMITS } from '../problem/limits.js';
import { constant, sizeOf } from './algebra/expression.js';
import { nameCertificate } from './certificate.js';
import { namedData } from './check.js';
import { FormulaError } from './errors.js';
import type { FormulaFunction } from './functions/definition.js';
import { Interpreter } from './interpret.js';
import { entriesOf, nested, valuesByName } from './layout.js';
import { functionsOf } from './plugin.js';
import { Scope } from './scope.js';
import { parseFormula } from './syntax/parse.js';
import type { Link, ModelRecord, NamedResult } from './types.js';

type Functions = ReadonlyMap<string, FormulaFunction>;

/** The solver always minimises. */
const WHEN_MAXIMISING: Record<string, string> = {
  minimiser: 'maximiser',
  minimum: 'maximum',
  infimum: 'supremum',
  falls: 'rises',
  falling: 'rising',
};
const MINIMISING_WORDS = new RegExp(
  `(?<=\\s)(${Object.keys(WHEN_MAXIMISING).join('|')})(?=s?[\\s.,;:])`,
  'g',
);

/** Runs `solve`, and words its trace, its errors and its result for the model. */
export function solveAsModel(
  model: ModelRecord,
  registry: Registry,
  hooks: SolveHooks,
  solve: (hooks: SolveHooks) => SolveResult,
): SolveResult {
  const { sign, constant } = model;
  const onIteration: SolveHooks['onIteration'] =
    hooks.onIteration &&
    ((entry) => hooks.onIteration!({ ...entry, objective: sign * entry.objective + constant }));
  try {
    return nameResult(model, functionsOf(registry), solve({ ...hooks, onIteration }));
  } catch (error) {
    if (!(error instanceof InvalidProblem)) throw error;
    const objective = `/model/${sign > 0 ? 'minimize' : 'maximize'}`;
    const errors = error.errors.map(({ pointer, message }) => ({
      pointer: pointer.startsWith('/objective') ? objective : '/model',
      message: `becomes a problem whose ${pointer} ${message}`,
    }));
    throw new InvalidProblem(errors);
  }
}

function nameResult(model: ModelRecord, functions: Functions, solved: SolveResult): SolveResult {
  const { x, multipliers, certificate, message, warnings } = solved;
  const worded = (text: string) =>
    model.sign > 0 ? text : text.replace(MINIMISING_WORDS, (word) => WHEN_MAXIMISING[word]);
  const result = {
    ...solved,
    message: worded(message),
    warnings: warnings.map(worded),
    certificate: certificate && nameCertificate(model, certificate),
  };
  if (!x) return { ...result, values: null, duals: null };
  const values = valuesByName(model.variables, x);
  const bound = result.objective === null ? null : model.sign * result.objective + model.constant;
  const objective = (model.isBounded ? formulaValue(model, functions, x) : null) ?? bound;
  const gap =
    result.gap === null || bound === null
      ? null
      : Math.max(0, result.gap + model.sign * (objective! - bound));
  return { ...result, objective, gap, values, duals: multipliers && dualsOf(model, multipliers) };
}

/** Null where x lies just outside the formula's domain. */
function formulaValue({ source, variables }: ModelRecord, functions: Functions, x: Vec): number | null {
  const text = (source!.minimize ?? source!.maximize)!;
  const names = new Map([
    ...namedData(source!),
    ...variables.map(
      (variable) => [variable.name, constant(variable.shape, entriesOf(variable, x))] as const,
    ),
  ]);
  try {
    const tree = parseFormula(text, { ...DEFAULT_LIMITS, maxFormulaLength: Infinity, maxNesting: Infinity });
    return new Interpreter(new Scope(), names, functions, { text, pointer: '', label: '' }).array(tree)
      .offset[0];
  } catch (error) {
    if (error instanceof FormulaError) return null;
    throw error;
  }
}

function dualsOf({ constraints }: ModelRecord, multipliers: (Multipliers | null)[]): NamedResult['duals'] {
  const known = constraints.every(({ links }) =>
    links.every(({ ties }) =>
      ties.every(({ set, field }) => multipliers[set]?.[field as 'rows'] !== undefined),
    ),
  );
  if (!known) return null;
  const duals = constraints.map(({ links }) => {
    const values = links.map((link) => nested(link.shape, dualOf(link, multipliers)));
    return values.length === 1 ? values[0] : values;
  });
  return constraints[0]?.name == null
    ? duals
    : Object.fromEntries(constraints.map(({ name }, k) => [name, duals[k]]));
}

function dualOf({ kind, shape, ties }: Link, multipliers: (Multipliers | null)[]): Vec {
  const dual = new Float64Array(sizeOf(shape));
  for (const { set, field, rows, entries, factors } of ties) {
    const given: number | Vec = multipliers[set]![field as 'rows']!;
    const source = typeof given === 'number' ? [given] : given;
    for (let k = 0; k < rows.length; k++) dual[entries[k]] += factors[k] * source[rows[k]];
  }
  // The two limits of a range share a multiplier, whose sign tells which of them holds.
  if (kind === 'inequality') return dual.map((value) => Math.max(0, value));
  const [n] = shape;
  return kind === 'equation'
    ? dual
    : dual.map((value, k) => (value + dual[(k % n) * n + Math.floor(k / n)]) / 2);
}
