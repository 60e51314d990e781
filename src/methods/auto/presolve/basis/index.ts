// Beside an intercept, a column of timestamps hides a large decrease behind a slope that is tiny in each variable.
// So free variables are changed to ones in which such columns are orthogonal, and the judge works in those.
import { transpose } from '../../../../linalg/matrix.js';
import type { Matrix } from '../../../../linalg/types.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import type { Objective } from '../../../../problem/types.js';
import type { Model } from '../../../model/model.js';
import { LEAST_SINE } from '../../../tolerances.js';
import { asPosed, type Form } from '../form.js';
import { orthogonalise } from './orthogonalise.js';
import { Sampler, stacksOf } from './sample.js';
import { Shear, type Change } from './shear.js';

/** A first look takes this many rows for each column, and a second as many as this much work allows. */
const ROWS_PER_COLUMN = 3;
const SPARE_ROWS = 20;
const SECOND_LOOK_WORK = 1e8;

export function inBasis(model: Model): Form {
  let [changes, leastSine]: [Change[], number] = [[], LEAST_SINE];
  for (const stack of stacksOf(model)) {
    const found = withWorkspace(() => examine(new Sampler(stack, model.dimension), model));
    [changes, leastSine] = [found.changes, Math.min(leastSine, found.leastSine)];
    if (changes.length > 0) break;
  }
  if (changes.length === 0) return { ...asPosed(model), leastSine };
  const shear = new Shear(changes, model.dimension);
  return {
    model: sheared(model, shear),
    enter: (x) => shear.solve(x),
    leave: (u) => shear.times(u),
    basis: shear.matrix(),
    leastSine,
  };
}

function examine(sampler: Sampler, model: Model) {
  const { columns } = sampler;
  const look = (rows: number) =>
    orthogonalise(sampler.take(rows), columns, () => freeVariables(model, sampler.matrices));
  const first = look(ROWS_PER_COLUMN * columns.length + SPARE_ROWS);
  return first.changes.length > 0 ? look(Math.floor(SECOND_LOOK_WORK / columns.length ** 2)) : first;
}

/**
 * Those that no bound, kink, body or penalty treats one by one. Only their values may change. A change that
 * suits only the constraints would ruin the objective's own curvature, so it spares curved variables too.
 */
function freeVariables(model: Model, stack: Matrix[]): Uint8Array {
  const { lower, upper, kinks, images, penalties, losses, quadratics, rows } = model;
  const curvature = vector(lower.length);
  if (![...losses, ...penalties, ...rows.filter(({ price }) => price)].some(({ A }) => stack.includes(A))) {
    for (const { Q } of quadratics) Q.addDiagonal(curvature);
    for (const { A } of losses) A.addColumnSquares(null, curvature);
  }
  const isFree = Uint8Array.from(
    lower,
    (low, j) => +(low === -Infinity && upper[j] === Infinity && !kinks?.above[j] && !curvature[j]),
  );
  for (const { A } of [...images, ...penalties]) A.selection?.forEach((j) => (isFree[j] = 0));
  return isFree;
}

function sheared(model: Model, shear: Shear): Model {
  const each = <Part extends { A: Matrix }>(parts: Part[]) =>
    parts.map((part) => ({ ...part, A: shear.after(part.A) }));
  const terms = ({ losses, quadratics, linear, penalties }: Model | Objective) => ({
    losses: each(losses),
    quadratics: quadratics.map(({ Q, weight }) => ({ Q: shear.after(transpose(shear.after(Q))), weight })),
    linear: linear && shear.afterRow(linear),
    penalties: each(penalties),
  });
  const caps = model.caps.map(({ objective, ...cap }) => ({
    ...cap,
    objective: {
      ...objective,
      ...terms(objective),
      absolutes: each(objective.absolutes),
      priced: each(objective.priced),
    },
  }));
  return { ...model, ...terms(model), rows: each(model.rows), images: each(model.images), caps };
}
