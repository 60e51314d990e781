import type { Vec } from '../../../linalg/types.js';
import type { Duals, Model } from '../../model/model.js';
import { withEvenCones } from './even-cones.js';
import { variableUnits } from './units.js';

/** Uneven cones distort the units from which they are evened, so both are worked out again. */
const EVENINGS = 3;

/** A model with even cones, and its units near a point. */
export interface Scaled {
  model: Model;
  units: Vec;
  /** For the model as it was. */
  dualsOf(own: Duals): Duals;
  /** The other way. */
  multipliersFor(given: Vec[]): Vec[];
}

/** `fallback` is as for `variableUnits`. */
export function scaledAt(model: Model, x: Vec, fallback: Vec, evenings = EVENINGS): Scaled {
  const units = variableUnits(model, x, fallback);
  const evened = evenings > 0 && withEvenCones(model, units);
  if (!evened) return { model, units, dualsOf: (own) => own, multipliersFor: (given) => given };
  const inner = scaledAt(evened.model, x, fallback, evenings - 1);
  return {
    ...inner,
    multipliersFor: (given) => inner.multipliersFor(evened.multipliersFor(given)),
    dualsOf(own) {
      const { multipliers, contacts } = inner.dualsOf(own);
      return {
        multipliers: evened.multipliersOf(multipliers),
        contacts: contacts.map((contact, i) => model.images[i].body.conic?.apex ?? contact),
      };
    },
  };
}
