// A plugin's function is a name for one of the catalog's terms, usually its own.
import type { TermDefinition } from '../catalog/definition.js';
import type { Registry } from '../catalog/registry.js';
import type { Vec } from '../linalg/types.js';
import { isUniform, residualFields } from './algebra/catalog-fields.js';
import { lengthOf, slice } from './algebra/form.js';
import type { Atom, Monotonicity } from './atom.js';
import type { FormulaFunction } from './functions/definition.js';
import { BUILT_IN_FUNCTIONS } from './functions/index.js';
import { isName } from './syntax/parse.js';

/** A convex function of one array. */
export interface PluginFunction {
  name: string;
  description: string;
  /** A term that takes `A` and `b`, with any further fields. It equals the function, summed if that is `entrywise`. */
  term: { type: string; [field: string]: unknown };
  /** It gives a number for each entry, not one for the array. */
  entrywise?: boolean;
  /** The function at one entry if it is `entrywise`, else at all. */
  value(entries: Vec): number;
  /** Default: none, so the argument must be affine. */
  monotonicity?: Monotonicity;
  nonnegative?: boolean;
}

const MONOTONICITIES = [undefined, 'increasing', 'decreasing', 'magnitude', 'none'];

/** What is wrong with it, if anything. */
export function pluginFunctionFault(
  given: PluginFunction,
  registry: Registry,
  newTerms: TermDefinition[],
): string | undefined {
  if (typeof given?.name !== 'string' || !isName(given.name)) return 'needs a name of letters, digits and _';
  if (typeof given.description !== 'string' || typeof given.value !== 'function')
    return 'needs a description and a value function';
  if (functionsOf(registry).has(given.name)) return 'is already registered';
  const term = [...registry.terms.values(), ...newTerms].find(({ type }) => type === given.term?.type);
  if (!term?.fields.A || !term.fields.b)
    return 'needs a term whose type is registered and has the fields A and b';
  if (!MONOTONICITIES.includes(given.monotonicity))
    return `needs a monotonicity among ${MONOTONICITIES.slice(1).join(', ')}`;
}

/** The built-in functions and those of the registry's plugins, by name. */
export function functionsOf({ functions }: Registry): ReadonlyMap<string, FormulaFunction> {
  if (!functions?.size) return BUILT_IN_FUNCTIONS;
  return new Map([
    ...BUILT_IN_FUNCTIONS,
    ...Array.from(functions, ([name, given]) => [name, fromPlugin(given)] as const),
  ]);
}

function fromPlugin({
  name,
  description,
  term,
  entrywise,
  value,
  monotonicity = 'none',
  nonnegative,
}: PluginFunction): FormulaFunction {
  const atom: Atom = {
    curvature: 'convex',
    monotonicity: [monotonicity],
    sign: nonnegative ? 'nonnegative' : undefined,
    value,
    term(terms, [x], weights) {
      const width = entrywise && isUniform(weights) ? lengthOf(x) : lengthOf(x) / weights.length;
      for (let i = 0; i * width < lengthOf(x); i++) {
        terms.add({ ...term, ...residualFields(slice(x, i * width, (i + 1) * width)), weight: weights[i] });
      }
    },
  };
  return {
    signature: entrywise ? `${name}(x)` : `${name}(x, axis=None, keepdims=False)`,
    description,
    curvature: 'convex',
    example: `${name}(x - y)`,
    apply: (call) => (entrywise ? call.scope.applyToEntries(atom, call.array()) : call.reduce(atom)),
  };
}
