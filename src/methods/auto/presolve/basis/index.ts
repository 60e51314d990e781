// Beside an intercept, a column of timestamps hides a large decrease behind a slope that is tiny in each variable.
// So free variables are changed to ones in which such columns are orthogonal, and the judge works in those.
import { transpose } from '../../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { vector, withWorkspace } from '../../../../linalg/workspace.js';
import type { Objective } from '../../../../problem/types.js';
import type { Model } from '../../../model/model.js';
import { LEAST_SINE } from '../../../tolerances.js';
import { asPosed, type Form } from '../form.js';
import { centre } from './centre.js';
import { orthogonalise } from './orthogonalise.js';
import { asRow, matricesOf, MOST_COLUMNS, Sampler, stacksOf } from './sample.js';
import { Shear, type Change } from './shear.js';

/** A first look takes this many rows for each column, and a second as many as this much work allows. */
const ROWS_PER_COLUMN = 3;
const SPARE_ROWS = 20;
const SECOND_LOOK_WORK = 1e8;

/** Each round of centring takes out one power of a date. */
const CENTRINGS = 4;

export function centred(posed: Model): Form {
  let form = asPosed(posed);
  for (let round = 0; round < CENTRINGS && posed.dimension <= MOST_COLUMNS; round++) {
    const changes = withWorkspace(() => centring(form.model));
    if (changes.length === 0) break;
    form = changed(form, changes);
  }
  return form;
}

export function inBasis(posed: Model): Form {
  const form = centred(posed);
  const { model } = form;
  let [changes, leastSine]: [Change[], number] = [[], LEAST_SINE];
  for (const stack of stacksOf(model)) {
    const found = withWorkspace(() => examine(new Sampler(stack, model.dimension), model));
    [changes, leastSine] = [found.changes, Math.min(leastSine, found.leastSine)];
    if (changes.length > 0) break;
  }
  return { ...(changes.length > 0 ? changed(form, changes) : form), leastSine };
}

function changed(form: Form, changes: Change[]): Form {
  const shear = new Shear(changes, form.model.dimension);
  return {
    ...form,
    model: sheared(form.model, shear),
    enter: (x) => shear.solve(form.enter(x)),
    leave: (u) => form.leave(shear.times(u)),
    basis: form.basis ? shear.after(form.basis) : shear.matrix(),
  };
}

/** A variable that is in a quadratic, or in a matrix whose rows are not read, is no pivot. */
function centring(model: Model): Change[] {
  const objectives = [model, ...model.caps.map(({ objective }) => objective)];
  const [read, unread] = matricesOf(model);
  const elsewhere = vector(model.dimension);
  for (const { Q } of objectives.flatMap(({ quadratics }) => quadratics)) Q.addDiagonal(elsewhere);
  for (const A of unread) A.addColumnSquares(null, elsewhere);
  const costs = objectives.flatMap(({ linear }) => (linear ? [asRow(linear)] : []));
  const isFree = freeVariables(model, elsewhere);
  return centre([...costs, ...read], isFree);
}

function examine(sampler: Sampler, model: Model) {
  const { columns } = sampler;
  const look = (rows: number) =>
    orthogonalise(sampler.take(rows), columns, () =>
      freeVariables(model, curvatureBeside(model, sampler.matrices)),
    );
  const first = look(ROWS_PER_COLUMN * columns.length + SPARE_ROWS);
  return first.changes.length > 0 ? look(Math.floor(SECOND_LOOK_WORK / columns.length ** 2)) : first;
}

/** A change that suits only the constraints would ruin the objective's own curvature, so it spares what has any. */
function curvatureBeside({ dimension, penalties, losses, quadratics, rows }: Model, stack: Matrix[]): Vec {
  const curvature = vector(dimension);
  if (![...losses, ...penalties, ...rows.filter(({ price }) => price)].some(({ A }) => stack.includes(A))) {
    for (const { Q } of quadratics) Q.addDiagonal(curvature);
    for (const { A } of losses) A.addColumnSquares(null, curvature);
  }
  return curvature;
}

/** Those that no bound, kink, body or penalty treats one by one, and that are not `spared`. Only their values may change. */
function freeVariables({ lower, upper, kinks, images, penalties }: Model, spared: Vec): Uint8Array {
  const isFree = Uint8Array.from(
    lower,
    (low, j) => +(low === -Infinity && upper[j] === Infinity && !kinks?.above[j] && !spared[j]),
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
