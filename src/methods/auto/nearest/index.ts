// Chooses between the two routes from one minimiser to the nearest: the engines, and the polish.
import { distance, norm } from '../../../linalg/vector.js';
import { polishableForm } from '../polish/index.js';
import type { Minimum } from '../types.js';
import { nearestByEngines, refined } from './engines.js';
import { polishedNearest } from './polished.js';
import type { Nearest, NearestRequest } from './request.js';
import { describesSolutions } from './solution-set.js';

/**
 * The engines project exactly onto a polyhedron in the posed variables. With curved faces, a basis or added
 * variables, they settle only the distance, so the polish takes over where it is affordable. Null if the point
 * cannot be shown.
 */
export function findNearest(minimum: Minimum, request: NearestRequest): Nearest | null {
  const isFlat = minimum.form.model.images.length === 0;
  const flat = isFlat ? nearestByEngines(minimum, request) : null;
  if (flat && (!(minimum.form.basis ?? minimum.form.unlifted) || flat.x === minimum.x)) return flat;
  const form = polishableForm(request.posed);
  if (!form || !describesSolutions(form.model)) return isFlat ? flat : nearestByEngines(minimum, request);

  const polished = polishedNearest(form, minimum, request);
  if (!('guesses' in polished)) return polished;
  const { guesses } = polished;
  if (guesses?.length === 0) return null;
  // The loop has left a curved model's minimiser rough, for the polish.
  const other = isFlat
    ? flat
    : nearestByEngines(refined(minimum, minimum.at.point.x, request) ?? minimum, request);
  if (!other || !guesses) return other;
  // What neither route can show alone, the two can together.
  const { anchor, metric, tolerance } = request;
  const allowed = (tolerance / 4) * Math.max(norm(other.x, metric), distance(other.x, anchor, metric));
  return guesses.some((x) => distance(x, other.x, metric) <= allowed) ? other : null;
}
