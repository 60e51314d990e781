import type { Projection } from '../catalog/types.js';
import type { Vec } from '../linalg/types.js';
import { clamp } from '../linalg/vector.js';
import { vector } from '../linalg/workspace.js';
import type { CompiledProblem } from '../problem/types.js';
import { buildModel, needsMultipliers, type Model } from './auto/model.js';
import { domainConstraints, moveIntoDomain } from './domain.js';
import { feasibleSet } from './feasible/index.js';

/** What every method starts from: the problem with its domain made explicit, and its model. */
export class Setting {
  readonly problem: CompiledProblem;
  readonly model: Model;
  /** The exact projection onto the feasible set, where there is a direct one. */
  readonly directProjection: Projection | null;

  constructor(readonly original: CompiledProblem) {
    const constraints = [...original.constraints, ...domainConstraints(original)];
    const { dimension, objective, weights } = original;
    this.problem = { ...original, constraints };
    this.model = buildModel(dimension, objective, constraints);
    if (needsMultipliers(this.model)) {
      const { project, isDirect } = feasibleSet(constraints, dimension, weights, () => this.clamp);
      this.directProjection = isDirect ? project : null;
    } else {
      this.directProjection = this.clamp;
    }
  }

  readonly clamp: Projection = (point, out) => clamp(point, this.model.lower, this.model.upper, out);

  /** Where `auto` starts from `point`; its steps keep only the bounds and the domain. A string says why none can. */
  startFrom(point: Vec | null): Vec | string {
    const x = this.placed(point);
    if (!this.model.losses.some(({ loss }) => loss.domain)) return x;
    const constraints = this.problem.constraints
      .filter(({ set }) => set.bounds)
      .map((constraint) => ({ ...constraint, set: { bounds: constraint.set.bounds } }));
    return moveIntoDomain({ ...this.problem, constraints }, this.clamp, x) ?? x;
  }

  /** A new vector: `point` (null for 0) projected if that is cheap, and within the bounds in any case. */
  placed(point: Vec | null): Vec {
    const x = vector(this.problem.dimension);
    (this.directProjection ?? this.clamp)(point ?? x, x);
    return x;
  }
}
