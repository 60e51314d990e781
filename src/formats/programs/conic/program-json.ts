import type { SparseData } from '../../../linalg/types.js';
import {
  type Conversion,
  type EntryJson,
  ownVariables,
  type PickedRow,
  plain,
  rowsJson,
  toConversion,
} from '../request.js';
import type { Block, ConicProgram } from './program.js';

/** The cones of each kind become one set, but each semidefinite block is a set of its own. */
export function convertConic(program: ConicProgram): Conversion {
  const { variables, maximise, costs, constant, bounds, blocks, offsets, warnings } = program;
  const A = program.A.toSparse(program.rows, variables.length);
  const ofKind = (kind: Block['cone']['kind']) => blocks.filter(({ cone }) => cone.kind === kind);
  const joined = (type: string, group: Block[], fields: object = {}) =>
    group.length > 0 ? [setJson({ type, ...fields }, A, offsets, group.flatMap(catalogRows))] : [];
  const withSizes = (type: string, group: Block[]) =>
    joined(type, group, { sizes: group.map(({ size }) => size) });
  const alpha = blocks.flatMap(({ cone }) => (cone.kind === 'power' ? cone.alpha : []));
  const sets = [
    ...withSizes('second-order-cone', ofKind('second-order')),
    ...withSizes('rotated-cone', ofKind('rotated')),
    ...joined('exponential-cone', ofKind('exponential')),
    ...joined('power-cone', ofKind('power'), { alpha }),
    ...ofKind('psd').flatMap((block) => joined('psd', [block], { size: block.size })),
  ];
  const linearRows = blocks.flatMap(({ cone, first, size, nameOf }) => {
    if (cone.kind !== 'linear' || (cone.limits.lower < 0 && cone.limits.upper > 0)) return [];
    return Array.from({ length: size }, (_, k) => ({
      row: first + k,
      name: nameOf?.(k) ?? '',
      lower: cone.limits.lower - plain(offsets[first + k]),
      upper: cone.limits.upper - offsets[first + k],
    }));
  });
  return toConversion({ variables, maximise, c: costs, constant, A, linearRows, bounds, sets, warnings });
}

/** A block's rows, in the order and at the scale that put them in the catalog's cone. */
function catalogRows({ cone, first, size }: Block): PickedRow[] {
  const at = (k: number, factor = 1) => ({ row: first + k, factor });
  // The dual exponential cone is e·u₀ >= −u₂·exp(u₁/u₂), and the dual power cone (u₀/α)^α·(u₁/(1−α))^(1−α) >= |u₂|.
  if (cone.kind === 'exponential')
    return cone.isDual ? [at(1, -1), at(2, -1), at(0, Math.E)] : [at(2), at(1), at(0)];
  if (cone.kind === 'power' && cone.isDual)
    return [at(0, 1 / cone.alpha), at(1, 1 / (1 - cone.alpha)), at(2)];
  return Array.from({ length: cone.kind === 'psd' ? size * size : size }, (_, k) => at(k));
}

function setJson(fields: EntryJson, A: SparseData, offsets: number[], picked: PickedRow[]): EntryJson {
  const matrix = rowsJson(A, picked);
  const b = picked.map(({ row, factor = 1 }) => plain(-factor * offsets[row]));
  const set = { ...fields, A: matrix, ...(b.some(Boolean) && { b }) };
  const { indices, placeOf } = ownVariables(matrix.indices);
  if (indices.length === A.cols) return set;
  return { ...set, A: { ...matrix, cols: indices.length, indices: matrix.indices.map(placeOf) }, indices };
}
