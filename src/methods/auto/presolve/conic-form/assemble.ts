// From what forms wrote to the parts of a model.
import { coneBody } from '../../../../catalog/bodies/cones/index.js';
import { squaredLoss } from '../../../../catalog/losses/squared.js';
import type { Cone } from '../../../../catalog/types.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import type { Model, Rows } from '../../../model/model.js';
import type { Unknowns } from './unknowns.js';
import type { Conditions, Costs, Limited } from './writer.js';

const column = <Item>(items: Item[], entry: (item: Item) => number) => copyOf(items.map(entry));

function rowsOf(unknowns: Unknowns, rows: Limited[]): Pick<Rows, 'A' | 'lower' | 'upper'> {
  return {
    A: unknowns.matrixOf(rows.map(({ value }) => value)),
    lower: column(rows, ({ value, lower }) => lower - value.constant),
    upper: column(rows, ({ value, upper }) => upper - value.constant),
  };
}

export function addCosts(model: Model, unknowns: Unknowns, { linear, squares, distances }: Costs): void {
  for (const value of linear) {
    model.constant += value.constant;
    unknowns.forEachEntry(value, (j, entry) => ((model.linear ??= vector(model.dimension))[j] += entry));
  }
  if (squares.length > 0) {
    const loss = squaredLoss(
      column(squares, ({ value }) => -value.constant),
      column(squares, ({ weight }) => weight),
    );
    model.losses.push({ A: unknowns.matrixOf(squares.map(({ value }) => value)), loss, weight: 1 });
  }
  if (distances.length > 0) {
    const price = column(distances, (row) => row.price);
    model.rows.push({ ...rowsOf(unknowns, distances), price, source: null, role: 'form' });
  }
}

export function addConditions(
  model: Model,
  unknowns: Unknowns,
  { rows, limits, cones, bodies, source }: Conditions,
): void {
  if (limits.length > 0) model.rows.push({ ...rowsOf(unknowns, limits), price: null, source, role: 'limit' });
  if (rows.length > 0) model.rows.push({ ...rowsOf(unknowns, rows), price: null, source, role: 'form' });
  for (const { body, entries } of bodies)
    model.images.push({ A: unknowns.matrixOf(entries), body, source: source ?? OBJECTIVE, role: 'form' });
  // Cones of one kind make one image, but each matrix has its own.
  const products = new Map<unknown, Conditions['cones']>();
  for (const cone of cones) {
    const key = cone.kind === 'semidefinite' ? cone : cone.kind;
    if (products.has(key)) products.get(key)!.push(cone);
    else products.set(key, [cone]);
  }
  for (const groups of products.values()) {
    const entries = groups.flatMap((group) => group.entries);
    const body = coneBody(
      productOf(groups),
      column(entries, ({ constant }) => 0 - constant),
    );
    model.images.push({ A: unknowns.matrixOf(entries), body, source: source ?? OBJECTIVE, role: 'form' });
  }
}

/** Stands for the objective where an image needs a source. */
const OBJECTIVE = { set: {}, indices: null, name: 'the objective' };

function productOf(groups: Conditions['cones']): Cone {
  const [{ kind, entries }] = groups;
  if (kind === 'exponential') return { kind };
  if (kind === 'semidefinite') return { kind, size: Math.sqrt(entries.length) };
  if (kind === 'power') return { kind, alpha: column(groups, ({ alpha }) => alpha!) };
  return { kind, sizes: Int32Array.from(groups, (group) => group.entries.length) };
}
