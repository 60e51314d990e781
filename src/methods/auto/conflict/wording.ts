import type { Constraint } from '../../../problem/types.js';
import type { Inequality } from './inequalities.js';
import type { ConflictRow } from './types.js';

const MAX_NAMED = 8;

export function rowsOf(members: Inequality[], constraints: Constraint[], names?: string[]): ConflictRow[] {
  const positions = new Map(constraints.map((constraint, position) => [constraint, position]));
  return members.map(({ source, row, part, sign, limit, variables }) => ({
    constraint: positions.get(source)!,
    row,
    name: (part === null ? names?.[variables[0]] : source.set.rowNames?.[row]) ?? null,
    kind: part === null ? 'bound' : 'row',
    side: sign > 0 ? 'upper' : 'lower',
    limit,
  }));
}

export function conflictMessage(members: Inequality[], names?: string[]): string {
  const shown = members.slice(0, MAX_NAMED).map((member) => describe(member, names));
  const verb = members.length === 1 ? 'cannot hold' : 'cannot hold together';
  return `The constraints have no common point: ${listed(shown, members.length)} ${verb}.`;
}

/** Where the conflict is not one of linear rows alone. */
export function setsMessage(sets: Constraint[]): string {
  const shown = sets.slice(0, MAX_NAMED).map(({ name }) => name);
  if (sets.length === 0) return "The objective's domain is empty.";
  return `The constraints have no common point: the conflict involves ${listed(shown, sets.length)}.`;
}

function describe({ source, row, part, sign, limit, variables }: Inequality, names?: string[]): string {
  const relation = `${sign > 0 ? '<=' : '>='} ${limit}`;
  if (part === null) {
    const name = names?.[variables[0]];
    return name ? `${name} ${relation}` : `x[${variables[0]}] ${relation} of ${source.name}`;
  }
  const whole = source.set.rows!.A.rows === 1 ? source.name : `row ${row} of ${source.name}`;
  return `${source.set.rowNames?.[row] ?? whole} ${relation}`;
}

function listed(shown: string[], count: number): string {
  const all = count > shown.length ? [...shown, `${count - shown.length} more`] : shown;
  return all.length === 1 ? all[0] : `${all.slice(0, -1).join(', ')} and ${all.at(-1)}`;
}
