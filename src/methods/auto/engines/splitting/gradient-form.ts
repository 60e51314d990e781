// A model as smooth parts plus one exact proximal step, which is what gradient steps need.
import type { Vec } from '../../../../linalg/types.js';
import { clamp, scale, scatter } from '../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import type { Duals, Model } from '../../../model/model.js';
import { isPlain, ownVariables } from '../../../model/proximal.js';

/** The model itself, or with those penalties as losses that can be; null if neither has a joint step. */
export function gradientForm(model: Model): Model | null {
  if (model.rows.length > 0 || model.losses.some(({ loss }) => loss.domain)) return null;
  if (hasJointStep(model)) return model;
  const losses = model.penalties.flatMap(({ A, weight, penalty: { smooth } }) =>
    smooth ? [{ A, weight, loss: smooth }] : [],
  );
  const penalties = model.penalties.filter(({ penalty }) => !penalty.smooth);
  const form = { ...model, losses: [...model.losses, ...losses], penalties };
  return losses.length > 0 && hasJointStep(form) ? form : null;
}

const hasJointStep = (model: Model): boolean =>
  ownVariables(model)?.every((list) => list.every((j) => isPlain(model, j))) ?? false;

/** A point near `start`, moved into the domain of each penalty that has become a loss and acts on x itself. */
export function startWithin(model: Model, form: Model, start: Vec): Vec {
  const x = copyOf(start);
  for (const part of model.penalties) {
    const { A, penalty } = part;
    if (form.penalties.includes(part) || !A.selection) continue;
    const z = vector(A.rows);
    A.times(x, z);
    if (penalty.value(z) < Infinity) continue;
    penalty.prox(z, 1, z);
    scatter(z, A.selection, x);
  }
  clamp(x, model.lower, model.upper, x);
  return x;
}

/** The model's duals at x, from the form's. A penalty that was a loss has its gradient as its multiplier. */
export function dualsOf(model: Model, form: Model, x: Vec, own: Duals): Duals {
  const { length } = model.images;
  const [multipliers, contacts] = [own.multipliers.slice(0, length), own.contacts.slice(0, length)];
  for (const part of model.penalties) {
    const k = form.penalties.indexOf(part);
    const y = k < 0 ? vector(part.A.rows) : own.multipliers[length + k];
    const z = k < 0 ? vector(part.A.rows) : own.contacts[length + k];
    if (k < 0) {
      part.A.times(x, z);
      if (part.penalty.smooth!.evaluate(z, y) < Infinity) scale(part.weight, y);
      else y.fill(0);
    }
    multipliers.push(y);
    contacts.push(z);
  }
  return { multipliers, contacts };
}
