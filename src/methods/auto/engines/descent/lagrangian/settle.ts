import type { Vec } from '../../../../../linalg/types.js';
import { clamp } from '../../../../../linalg/vector.js';
import { copyOf } from '../../../../../linalg/workspace.js';
import type { Model } from '../../../../model/model.js';
import type { Duals } from '../../../types.js';

/** Moves x the last rounding-sized step onto the bodies that hold it, so that their zeros are exact. */
export function settled({ images, lower, upper }: Model, x: Vec, { contacts }: Duals): Vec {
  const result = copyOf(x);
  images.forEach(({ A }, k) =>
    A.selection?.forEach((j, i) => {
      if (x[j] > lower[j] && x[j] < upper[j]) result[j] = contacts[k][i];
    }),
  );
  clamp(result, lower, upper, result);
  return result;
}
