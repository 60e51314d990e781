import type { Vec } from '../../linalg/types.js';
import { distance, maxAbs, norm } from '../../linalg/vector.js';
import { withWorkspace } from '../../linalg/workspace.js';
import { Accuracy } from '../model/accuracy.js';
import { withEvidence } from '../auto/certificate.js';
import { nearestByEngines } from '../auto/nearest/engines.js';
import { describesSolutions } from '../auto/nearest/solution-set.js';
import { minimiseFrom } from '../auto/start.js';
import { silentObserver, type Minimum, type Verdict } from '../auto/types.js';
import { assess, magnitudeOf, preserve } from '../model/assess.js';
import { violationOf } from '../model/violation.js';
import type { Setting } from '../setting.js';
import { feasibilityAt, FIRST_PHASE_SHARE, ROUNDING } from '../tolerances.js';
import type { Ending } from '../types.js';

/** Where the minimum is 0, the paper's methods stop at this share of tolerance × the problem's scale. */
const ZERO_SHARE = 1e-10;
/** An objective this much closer than asked vouches for x where minimisers are not unique. */
const CLOSE_SHARE = 1e-5;

export interface Reference {
  x: Vec;
  /** The first minimiser found, with fresh working room. */
  minimum(): Verdict;
  /** Without the constant. */
  objective: number;
  evidence: Pick<Ending, 'minimumBound' | 'multipliers'>;
  rounding: number;
  isNearest: boolean;
}

/** Thrown when the search for a reference shows that there is no minimiser. */
export class NoMinimiser extends Error {
  constructor(readonly verdict: Extract<Verdict, { outcome: 'infeasible' | 'unbounded' }>) {
    super(verdict.outcome);
  }
}

/**
 * Decides when one of the paper's methods has arrived. A small residual proves nothing on ill-conditioned
 * data, so the iterate is compared with a minimiser that `auto` has certified. No iterate is changed.
 */
export class Arrival {
  reference: Reference | null = null;
  private readonly accuracy: Accuracy;
  private readonly startSize: number;
  private failures = 0;
  private calls = 0;

  constructor(
    private readonly setting: Setting,
    start: Vec,
    /** Present when x also has to be the minimiser nearest this point. */
    private readonly anchor: Vec | null,
    /** How far x may be from the reference, relative to its size. */
    private readonly stepTolerance: number,
  ) {
    this.startSize = Math.max(maxAbs(start), anchor ? maxAbs(anchor) : 0);
    this.accuracy = new Accuracy(setting.model, setting.problem.stop.tolerance);
    this.accuracy.noteStart(
      withWorkspace(() => assess(setting.model, start, null, silentObserver().counts).objective),
    );
  }

  readonly accepts = (x: Vec): boolean =>
    withWorkspace(() => {
      // After a failed search for a reference, wait twice as long before the next.
      if (!this.reference && ++this.calls >= 2 ** this.failures) this.seek(x);
      const { reference } = this;
      if (!reference) return false;
      const at = assess(this.setting.model, x, null, silentObserver().counts);
      const violation = violationOf(at);
      if (violation.relative > feasibilityAt(this.tolerance) && violation.absolute > 1e-11 * maxAbs(x))
        return false;
      const { tolerance, scale } = this.accuracy;
      const nearZero = Math.max(reference.rounding, tolerance * ZERO_SHARE * scale);
      const relative = this.accuracy.allowedError(reference.objective, at.point, 0) / 2;
      const excess = at.objective - reference.objective;
      if (!(excess <= Math.max(relative, nearZero))) return false;
      if (this.anchor) return this.isNearest(x, this.anchor);
      if (this.isClose(x, reference.x) || this.isAtOrigin(x, reference.x)) return true;
      if (!(excess <= Math.max(CLOSE_SHARE * relative, nearZero))) return false;
      return maxAbs(reference.x) === 0 || this.isClose(x, this.minimiserBeside(x));
    });

  /** Where there are many minimisers, x has only to be near one of them. */
  private minimiserBeside(x: Vec): Vec {
    const minimum = this.reference!.minimum();
    const nearest = minimum.outcome === 'optimal' ? this.nearest(minimum, x) : null;
    if (!nearest) this.seek(x);
    return nearest ?? this.reference!.x;
  }

  private nearest(minimum: Minimum, anchor: Vec): Vec | null {
    const { model: posed, problem } = this.setting;
    if (!describesSolutions(posed)) return null;
    const request = {
      posed,
      anchor,
      metric: problem.weights,
      tolerance: this.tolerance,
      observer: silentObserver(),
    };
    return nearestByEngines(minimum, request)?.x ?? null;
  }

  private get tolerance(): number {
    return Math.max(Math.min(this.setting.problem.stop.tolerance, 1e-6), 1e-9);
  }

  /** A minimiser at 0 has no digits to get right, so x is measured against the start. */
  private isAtOrigin(x: Vec, minimiser: Vec): boolean {
    return Math.max(maxAbs(x), 1e9 * maxAbs(minimiser)) <= this.stepTolerance * this.startSize;
  }

  private isClose(x: Vec, other: Vec): boolean {
    const allowed = this.stepTolerance * maxAbs(other);
    return x.every((value, j) => Math.abs(value - other[j]) <= allowed);
  }

  /** Without the nearest minimiser x*, Lemma 4.2 gives ‖x − x*‖² <= ‖u − a‖² − ‖x − a‖² for any minimiser u. */
  private isNearest(x: Vec, anchor: Vec): boolean {
    if (this.reference!.isNearest)
      return this.isClose(x, this.reference!.x) || this.isAtOrigin(x, this.reference!.x);
    this.seek(x);
    const { weights } = this.setting.problem;
    const room = distance(this.reference!.x, anchor, weights) ** 2 - distance(x, anchor, weights) ** 2;
    return room <= (this.stepTolerance * norm(x, weights)) ** 2;
  }

  private seek(from: Vec): void {
    const { setting, anchor, tolerance } = this;
    const request = { tolerance, wanted: tolerance * FIRST_PHASE_SHARE, observer: silentObserver() };
    const found = minimiseFrom(setting, from, request);
    if (found.outcome === 'stalled') return void this.failures++;
    if (found.outcome !== 'optimal') throw new NoMinimiser(found);
    const { minimumBound, multipliers } = withEvidence(setting, found);
    const nearest = anchor && this.nearest(found, anchor);
    this.reference = {
      x: (nearest ?? found.x).slice(),
      minimum: this.kept(found),
      objective: found.objective,
      evidence: { minimumBound, multipliers },
      rounding: ROUNDING * (magnitudeOf(found.at) + Math.abs(found.objective)),
      isNearest: nearest !== null,
    };
  }

  /** A form other than the posed model ends with its workspace, so then the minimum is found again. */
  private kept(found: Minimum): () => Verdict {
    const restore = preserve(found.at);
    if (found.form.model === this.setting.model) return () => ({ ...found, at: restore() });
    const request = { tolerance: this.tolerance, observer: silentObserver() };
    return () => minimiseFrom(this.setting, found.x, request);
  }
}
