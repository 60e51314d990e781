import type { PluginFunction } from '../formulas/plugin.js';
import type { SetDefinition, TermDefinition } from './definition.js';
import * as objectives from './objectives/index.js';
import * as sets from './sets/index.js';

export { applyPlugin } from './plugin.js';

/** The terms and sets that a problem may use, by `type`. */
export interface Registry {
  readonly terms: Map<string, TermDefinition>;
  readonly sets: Map<string, SetDefinition>;
  /** What plugins add to the functions of formulas, by name. */
  readonly functions?: Map<string, PluginFunction>;
}

/** A new registry of the built-in entries. Plugins applied to it change no other registry. */
export function builtInRegistry(): Registry {
  return {
    terms: byType(Object.values(objectives)),
    sets: byType(Object.values(sets)),
    functions: new Map(),
  };
}

function byType<Entry extends { type: string }>(entries: Entry[]): Map<string, Entry> {
  return new Map(entries.map((entry) => [entry.type, entry]));
}
