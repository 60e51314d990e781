import type { Cone } from '../../catalog/types.js';
import type { Matrix } from '../../linalg/types.js';
import { isRows, type Image } from './model.js';

/** The lengths of the groups of a body's entries that are limited independently. */
export function groupsOf(cone: Cone | undefined, length: number): ArrayLike<number> {
  if (!cone || cone.kind === 'semidefinite') return [length];
  return 'sizes' in cone ? cone.sizes : new Int32Array(length / 3).fill(3);
}

/** The lengths of the groups of a part's rows that have to share a unit; null if each row has its own. */
export const sharingOf = (part: { A: Matrix; body?: Image['body'] }): ArrayLike<number> | null =>
  isRows(part) ? null : groupsOf(part.body?.conic?.cone, part.A.rows);
