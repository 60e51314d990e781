import { forEachInRow, sparseMatrix } from '../../examples/common/arrays.mjs';

const at = (value, i, absent) => (typeof value === 'number' ? value : (value?.[i] ?? absent));
const mixed = (first, second, sign) => ({
  entries: [...first.entries, ...second.entries.map(([j, value]) => [j, sign * value])].map(([j, value]) => [
    j,
    Math.SQRT1_2 * value,
  ]),
  b: Math.SQRT1_2 * (first.b + sign * second.b),
});

/** The rows of A·x − b, where an absent A is the identity. */
function rowsOf({ A, b, indices }, n) {
  return Array.from({ length: A?.rows ?? indices?.length ?? n }, (_, i) => {
    const entries = [];
    const add = (j, value) => value !== 0 && entries.push([indices?.[j] ?? j, value]);
    if (A) forEachInRow(A, i, add);
    else add(i, 1);
    return { entries, b: at(b, i, 0) };
  });
}

function addBounds(parts, rows, { lower, upper }) {
  rows.forEach(({ entries }, i) => {
    const [low, high] = [at(lower, i, -Infinity), at(upper, i, Infinity)];
    if (low === high) return parts.zero.push({ entries, b: low });
    if (low > -Infinity) parts.nonnegative.push({ entries, b: low });
    if (high < Infinity)
      parts.nonnegative.push({ entries: entries.map(([j, value]) => [j, -value]), b: -high });
  });
}

function addSet(parts, cones, set, rows) {
  const { type, sizes = rows.length } = set;
  const append = (name) => rows.forEach((row) => parts[name].push(row));
  if (type === 'affine') append('zero');
  else if (type === 'nonnegative') append('nonnegative');
  else if (type === 'box' || type === 'polyhedron') addBounds(parts, rows, set);
  else if (type === 'exponential-cone') append('exponential');
  else if (type === 'power-cone') {
    for (let k = 0; k < rows.length / 3; k++) cones.power.push(at(set.alpha, k));
    append('power');
  } else if (type === 'psd') {
    cones.semidefinite.push(set.size);
    append('semidefinite');
  } else if (type === 'second-order-cone' || type === 'rotated-cone') {
    for (let first = 0, k = 0; first < rows.length; first += cones.secondOrder.at(-1)) {
      cones.secondOrder.push(at(sizes, k++));
      if (type === 'rotated-cone')
        rows.splice(first, 2, ...[1, -1].map((s) => mixed(rows[first], rows[first + 1], s)));
    }
    append('secondOrder');
  } else throw new Error(`A set of type ${type} has no standard form here`);
}

/**
 * A request with one linear term, as the record that conic peers and the check read:
 *
 *     minimise c·x  subject to  A·x − b in a product of cones
 *
 * The rows come in this order: `zero` and `nonnegative` single rows, second-order cones of the sizes `secondOrder`,
 * `exponential` triples, a triple for each exponent in `power`, and whole matrices of the sizes `semidefinite`.
 */
export function standardForm({ objective: [{ c }], constraints }) {
  const parts = { zero: [], nonnegative: [], secondOrder: [], exponential: [], power: [], semidefinite: [] };
  const cones = { secondOrder: [], power: [], semidefinite: [] };
  for (const set of constraints) addSet(parts, cones, set, rowsOf(set, c.length));
  const rows = Object.values(parts).flat();
  return {
    kind: 'conic',
    c: Float64Array.from(c),
    A: sparseMatrix(rows.length, c.length, (i, add) =>
      rows[i].entries.forEach(([j, value]) => add(j, value)),
    ),
    b: Float64Array.from(rows, ({ b }) => b),
    zero: parts.zero.length,
    nonnegative: parts.nonnegative.length,
    exponential: parts.exponential.length / 3,
    ...cones,
  };
}
