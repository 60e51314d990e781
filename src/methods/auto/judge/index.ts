// The only code that may call a model solved, infeasible or unbounded. It trusts no engine.
import type { Vec } from '../../../linalg/types.js';
import { lastingCopy, vector, withWorkspace } from '../../../linalg/workspace.js';
import { preserve } from '../../model/assess.js';
import { placeStart, type Duals, type Model } from '../../model/model.js';
import { ROUNDING } from '../../tolerances.js';
import type { Proposal } from '../engines/types.js';
import type { Form } from '../presolve/form.js';
import type { Conflict, Minimum, Request } from '../types.js';
import { Evidence } from './evidence.js';
import { gapOf } from './gap.js';
import { proveInfeasible } from './infeasible.js';
import { proveRay } from './unbounded.js';

/** A ray shows that the model is unbounded only once it is known to have a point. */
export type Finding = Minimum | Conflict | { outcome: 'ray'; ray: Vec };

/** A point that was turned down, in the form's variables. */
export interface Candidate {
  u: Vec;
  duals: Duals | null;
  /** By what factor it misses the tolerance. */
  shortfall: number;
  violation: number;
  reason: string;
}

/** Hears one engine's proposals for one form of the posed model. */
export class Judge {
  /** The best point that was turned down. */
  candidate: Candidate | null = null;
  private finding: (() => Finding) | null = null;

  constructor(
    private readonly posed: Model,
    private readonly form: Form,
    private readonly request: Request,
  ) {}

  /** True once the matter is settled. While the engine can go on, the tighter tolerance is asked for. */
  readonly hear = (proposal: Proposal): boolean => {
    this.finding ??= withWorkspace(() => this.examine(proposal));
    return this.finding !== null;
  };

  /** After the engine has ended: what it has shown, if anything. */
  conclude(): Finding | null {
    const { finding, candidate, form, request } = this;
    if (finding || !candidate) return finding?.() ?? null;
    // Near a minimiser at 0 nothing has a size to be measured against, so 0 itself is examined too.
    for (const u of [candidate.u, form.enter(placeStart(this.posed, vector(this.posed.dimension)))]) {
      const minimum = withWorkspace(() => {
        const evidence = this.evidenceAt(u, candidate.duals, request.tolerance);
        return evidence.shortfall <= 1 || evidence.showsZero() ? this.minimumOf(evidence) : null;
      });
      if (minimum) return minimum();
    }
    // An engine that has run far out has all but drawn the ray.
    return withWorkspace(() => this.examine({ kind: 'ray', ray: candidate.u }))?.() ?? null;
  }

  private examine(proposal: Proposal): (() => Finding) | null {
    const { form, request } = this;
    if (proposal.kind === 'farkas') {
      const conflict = proveInfeasible(form, proposal.multipliers);
      return conflict && (() => conflict);
    }
    if (proposal.kind === 'ray') {
      const ray = this.rayFrom(proposal.ray);
      return ray && (() => ({ outcome: 'ray', ray }));
    }
    const evidence = this.evidenceAt(proposal.x, proposal.duals, request.wanted ?? request.tolerance);
    const { shortfall, at } = evidence;
    if (shortfall <= 1) return this.minimumOf(evidence);
    if (!this.candidate || shortfall <= this.candidate.shortfall) {
      const { point, duals } = preserve(at)();
      this.candidate = {
        u: point.x,
        duals,
        shortfall,
        violation: evidence.violation,
        reason: evidence.reason,
      };
    }
    return null;
  }

  /** A term knows its own slope far out more exactly than its cones do, but only they can balance a cap. */
  private rayFrom(direction: Vec): Vec | null {
    const { form, posed } = this;
    const { model, unlifted = model } = form;
    // The basis magnifies what its own rounding leaves of the posed costs.
    const rounding = (ray: Vec) =>
      10 * ROUNDING * form.leave(ray).reduce((sum, d, j) => sum + Math.abs(d * (posed.linear?.[j] ?? 0)), 0);
    const ray =
      proveRay(unlifted, direction.subarray(0, unlifted.dimension), rounding) ??
      (unlifted.penalties.length + unlifted.caps.length > 0 ? proveRay(model, direction, rounding) : null);
    return ray && form.leave(ray).slice();
  }

  private evidenceAt(u: Vec, duals: Duals | null, tolerance: number): Evidence {
    return new Evidence(this.posed, this.form, u, duals, { ...this.request, tolerance });
  }

  /** Copies what has to outlive the engine's workspace. */
  private minimumOf(evidence: Evidence): () => Minimum {
    const { form, request } = this;
    const { restsOnRounding, missesLimit, lifting } = evidence;
    const { objective } = evidence.posed;
    const restore = preserve(evidence.at);
    const posedX = evidence.posed === evidence.at ? null : lastingCopy(evidence.posed.point.x);
    const sizesAt = evidence.sizes.preserve();
    return () => {
      const at = restore();
      const x = posedX ?? at.point.x;
      const sizes = sizesAt(at);
      const gap = () => Math.max(0, lifting + gapOf(at, sizes, request.tolerance));
      return { outcome: 'optimal', x, objective, gap, form, at, sizes, restsOnRounding, missesLimit };
    };
  }
}
