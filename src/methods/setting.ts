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

  /** The projection of 0, moved into the objective's domain. */
  defaultStart(): Vec {
    const x = this.placed(null);
    moveIntoDomain(this.problem, this.directProjection ?? this.clamp, x);
    return x;
  }

  /** A new vector: `point` (null for 0) projected if that is cheap, and within the bounds in any case. */
  placed(point: Vec | null): Vec {
    const x = vector(this.problem.dimension);
    (this.directProjection ?? this.clamp)(point ?? x, x);
    return x;
  }
}
