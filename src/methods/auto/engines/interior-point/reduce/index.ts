import { checkInterrupt } from '../../../../../linalg/interrupt.js';
import type { Finding, Reduction } from '../finding.js';
import type { QuadraticProgram } from '../program.js';
import { dualForm } from './dual-form.js';
import { equateMirrors } from './equate-mirrors.js';
import { mergeMirrors } from './merge-mirrors.js';
import { rowsAsBounds } from './rows-as-bounds.js';
import { substitute } from './substitute.js';

const REDUCTIONS = [mergeMirrors, equateMirrors, dualForm, substitute, rowsAsBounds];

/** The program that is actually solved. `undo` may overwrite what it is given. */
export function reduce(original: QuadraticProgram): Reduction {
  const steps: Reduction[] = [];
  let qp = original;
  for (const reduction of REDUCTIONS) {
    checkInterrupt();
    const step = reduction(qp);
    if (step) steps.unshift(step);
    qp = step?.qp ?? qp;
  }
  return { qp, undo: (finding: Finding) => steps.reduce((later, step) => step.undo(later), finding) };
}
