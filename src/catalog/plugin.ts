import { z } from 'zod';
import { type PluginFunction, pluginFunctionFault } from '../formulas/plugin.js';
import { checkInterrupt } from '../linalg/interrupt.js';
import { identity, matrixFrom } from '../linalg/matrix.js';
import { copyOf, filled, vector } from '../linalg/workspace.js';
import { expand, matrixOrIdentity } from './arrays.js';
import {
  type Definition,
  defineSet,
  defineTerm,
  type SetDefinition,
  type TermDefinition,
} from './definition.js';
import { field } from './fields.js';
import { objectSchema } from './json-schema.js';
import { guardSet, guardTerm, PluginError } from './plugin-guards.js';
import type { Registry } from './registry.js';

const toolkit = Object.freeze({
  z,
  field,
  defineTerm,
  defineSet,
  vector,
  filled,
  copyOf,
  expand,
  identity,
  matrixFrom,
  matrixOrIdentity,
  checkInterrupt,
});

/** All that a plugin needs, so that it imports nothing. */
export type PluginToolkit = typeof toolkit;

/** A plugin module's default export. */
export type Plugin = (toolkit: PluginToolkit) => {
  terms?: TermDefinition[];
  sets?: SetDefinition[];
  functions?: PluginFunction[];
};

const TYPE_PATTERN = /^[a-z][a-z0-9]*(-[a-z0-9]+)*$/;
const RESERVED_FIELDS = ['type', 'weight', 'indices'];

/** Adds the entries of an imported plugin module, or of its function: all of them or, on an error, none. */
export function applyPlugin(registry: Registry, module: unknown): void {
  const { terms = [], sets = [], functions = [] } = runPlugin(module);
  const taken = new Set([...registry.terms.keys(), ...registry.sets.keys()]);
  for (const definition of [...terms, ...sets]) {
    checkDefinition(definition);
    if (taken.has(definition.type))
      throw new PluginError(`the type "${definition.type}" is already registered`);
    taken.add(definition.type);
  }
  for (const given of functions) {
    const fault = pluginFunctionFault(given, registry, terms);
    if (fault) throw new PluginError(`the function ${JSON.stringify(given?.name)} ${fault}`);
  }
  for (const given of functions) registry.functions?.set(given.name, given);
  for (const term of terms) registry.terms.set(term.type, guardTerm(term));
  for (const set of sets) registry.sets.set(set.type, guardSet(set));
}

function runPlugin(module: unknown): ReturnType<Plugin> {
  const plugin = typeof module === 'function' ? module : (module as { default?: unknown } | null)?.default;
  if (typeof plugin !== 'function') throw new PluginError("a plugin's default export must be a function");
  let entries;
  try {
    entries = (plugin as Plugin)(toolkit);
  } catch (cause) {
    throw new PluginError(`the plugin's function threw ${String(cause)}`, { cause });
  }
  const lists = Object.entries(entries ?? {});
  const isList = ([name, list]: [string, unknown]) =>
    ['terms', 'sets', 'functions'].includes(name) && Array.isArray(list);
  if (lists.length > 0 && lists.every(isList)) return entries;
  throw new PluginError(
    "a plugin's function must return { terms: [...], sets: [...], functions: [...] }, and not a promise",
  );
}

function checkDefinition(definition: Definition<unknown>): void {
  const type: unknown = definition?.type;
  if (typeof type !== 'string' || !TYPE_PATTERN.test(type)) {
    throw new PluginError(
      `an entry's type must be lower-case words joined by "-", not ${JSON.stringify(type)}`,
    );
  }
  const require = (holds: boolean, what: string) => {
    if (!holds) throw new PluginError(`"${type}" ${what}`);
  };
  const { formula, description, fields, example } = definition;
  require(typeof formula === 'string' &&
    typeof description === 'string', 'needs a formula and a description');
  require(typeof definition.build === 'function', 'needs a build function');
  require(typeof example === 'object' && example !== null, 'needs an example problem');
  require(typeof fields === 'object' &&
    fields !== null &&
    !(fields instanceof z.ZodType), 'needs fields: a plain object with a schema for each');
  for (const [name, schema] of Object.entries(fields)) {
    require(!RESERVED_FIELDS.includes(name), `cannot define the field "${name}", whose name is reserved`);
    require(schema instanceof z.ZodType, `must make its field "${name}" with the toolkit's z or field`);
    try {
      objectSchema({ [name]: schema }, '');
    } catch (cause) {
      throw new PluginError(`"${type}" has a field "${name}" that JSON Schema cannot describe`, { cause });
    }
  }
}
