// A conic form as a step of presolve: its added variables follow the others, so leaving drops them.
import { embed } from '../../../linalg/matrix.js';
import { vector } from '../../../linalg/workspace.js';
import { conicSize, toConicForm } from './conic-form/index.js';
import type { Form } from './form.js';

/** With `keepsSmooth`, the objective's smooth losses stay. Without, it is null if some part has no conic form. */
export function lifted(base: Form, keepsSmooth: boolean): Form | null {
  const conic = toConicForm(base.model, { keepsSmooth });
  if (!conic) return null;
  const { model } = conic;
  if (model === base.model) return base;
  const n = base.model.dimension;
  model.firstAdded = n;
  return {
    ...base,
    model,
    unlifted: base.model,
    enter(x) {
      const u = vector(model.dimension);
      u.set(base.enter(x));
      u.set(conic.lift(u), n);
      return u;
    },
    leave: (u) => base.leave(u.subarray(0, n)),
    basis: base.basis && embed(base.basis, null, model.dimension),
  };
}

/** About how many entries lifting adds, without doing it. Infinity where it cannot be done. */
export function liftedSize({ model }: Form): number {
  return conicSize(model) ?? Infinity;
}
