import type { Projection } from '../catalog/types.js';
import type { Vec } from '../linalg/types.js';
import { clamp } from '../linalg/vector.js';
import { vector } from '../linalg/workspace.js';
import { once } from '../once.js';
import type { CompiledProblem } from '../problem/types.js';
import { buildModel, needsMultipliers, placeStart, sharedBounds, type Model } from './model/model.js';
import { rememberPasses } from './model/smooth.js';
import { domainConstraints, raiseIntoDomain } from './domain.js';
import { feasibleSet } from './feasible/index.js';

/** What every method starts from: the problem with its domain made explicit, and its model. */
export class Setting {
  readonly problem: CompiledProblem;
  readonly model: Model;
  /** The exact projection onto the feasible set, where there is a direct one. */
  readonly directProjection: Projection | null;
  private readonly origin: Vec;

  constructor(readonly original: CompiledProblem) {
    const constraints = [...original.constraints, ...domainConstraints(original)];
    const { dimension, objective, weights } = original;
    this.problem = { ...original, constraints };
    const bounds = sharedBounds(constraints, dimension);
    this.model = buildModel(dimension, objective, constraints, bounds);
    this.origin = vector(dimension);
    rememberPasses(this.model);
    if (this.model.caps.length > 0) {
      this.directProjection = null;
    } else if (needsMultipliers(this.model)) {
      const { project, isDirect } = feasibleSet(constraints, dimension, weights, () => this.clamp, bounds);
      this.directProjection = isDirect ? project : null;
    } else {
      this.directProjection = this.clamp;
    }
  }

  readonly clamp: Projection = (point, out) => clamp(point, this.model.lower, this.model.upper, out);

  /** Where `auto` starts from `point`: within the bounds, and with steep variables off 0. */
  startFrom(point: Vec | null): Vec {
    if (!point) return this.usualStart();
    // A solution that comes with multipliers tells which limits hold, and a projection would blur that.
    return this.enter(this.placed(point, this.problem.startMultipliers && this.clamp));
  }

  /** The start where none is given. It is worked out once, so leave it unchanged. */
  readonly usualStart = once(() => {
    (this.directProjection ?? this.clamp)(this.origin, this.origin);
    return this.enter(this.origin);
  });

  private enter(x: Vec): Vec {
    raiseIntoDomain(this.problem, this.clamp, x);
    return placeStart(this.model, x);
  }

  /** A new vector: `point` (null for 0) projected if that is cheap, and within the bounds in any case. */
  placed(point: Vec | null, project = this.directProjection ?? this.clamp): Vec {
    const x = vector(this.problem.dimension);
    project(point ?? x, x);
    return x;
  }
}
