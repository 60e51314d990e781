import type { Vec } from '../../linalg/types.js';
import { copyOf, withWorkspace } from '../../linalg/workspace.js';
import { placeStart } from '../model/model.js';
import type { Task } from './engines/types.js';
import type { Candidate } from './judge/index.js';
import type { Form } from './presolve/form.js';
import type { Iterate, Observer, Position, Request } from './types.js';

/** A point that misses a constraint by more than this share of its terms is no place to go on from. */
const USEFUL_VIOLATION = 1e-3;

/** Carries the point reached from one engine to the next, and their iterates to the observer, across forms. */
export class Relay {
  private x: Vec;
  private known: Position | null;
  private readonly latest: Vec;
  private closest: Candidate | null = null;

  constructor(
    start: Vec,
    private readonly request: Request,
  ) {
    this.x = start;
    this.known = request.refines ?? null;
    this.latest = copyOf(start);
  }

  handTo(form: Form): Pick<Task, 'model' | 'start' | 'duals' | 'feasibleStart' | 'observer'> {
    const { known, latest } = this;
    const { observer, feasibleStart } = this.request;
    const { model, leave } = form;
    const left = (iterate: Iterate): Iterate => {
      const isSame = iterate.x.length === latest.length && !form.basis;
      withWorkspace(() => latest.set(leave(iterate.x)));
      return isSame ? iterate : { ...iterate, x: latest, residual: () => iterate.residual(null) };
    };
    const relayed: Observer = {
      counts: observer.counts,
      memoryLimitBytes: observer.memoryLimitBytes,
      onIterate: (iterate) => observer.onIterate(left(iterate)),
      onStart: (iterate) => observer.onStart?.(left(iterate)),
    };
    const isKnown = known?.form === form;
    const start = placeStart(model, copyOf(isKnown ? known.u : form.enter(this.x)));
    const given = this.x === this.request.start && start.length === this.x.length ? this.request.duals : null;
    return { model, start, duals: (isKnown ? known.duals : given) ?? null, feasibleStart, observer: relayed };
  }

  /** Notes where an engine has failed, and returns the reason to give if none does better. */
  takeBack(form: Form, candidate: Candidate | null): string {
    const { observer, feasibleStart } = this.request;
    if (candidate) observer.onCandidate?.(form.leave(candidate.u));
    if (candidate && !(this.closest && this.closest.shortfall < candidate.shortfall))
      this.closest = candidate;
    if (!feasibleStart && !candidate) [this.x, this.known] = [this.latest.slice(), null];
    if (
      !feasibleStart &&
      candidate &&
      candidate.violation <= USEFUL_VIOLATION &&
      candidate.shortfall < Infinity
    )
      [this.x, this.known] = [form.leave(candidate.u).slice(), { form, ...candidate }];
    return this.closest?.reason ?? 'the iterates stopped improving before they settled';
  }
}
