/** Seeded numbers in [0, 1). */
export function seeded(seed) {
  let state = seed * 2654435761 + 1;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let z = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
    return ((z ^ (z >>> 16)) >>> 0) / 2 ** 32;
  };
}

export const tabulate = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

export const randomRows = (random, rows, cols, density = 1) =>
  tabulate(rows, cols, () => (random() < density ? 2 * random() - 1 : 0));

export const inner = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);

/** B·Bᵀ */
export const gramOf = (B) => tabulate(B.length, B.length, (i, j) => inner(B[i], B[j]));

export const denseData = (rows) => ({
  format: 'dense',
  rows: rows.length,
  cols: rows[0].length,
  values: Float64Array.from(rows.flat()),
});

/** From a list of [column, value] pairs for each row. */
export function sparseFromLists(lists, cols) {
  const indptr = new Int32Array(lists.length + 1);
  lists.forEach((list, i) => (indptr[i + 1] = indptr[i] + list.length));
  const entries = lists.flat();
  const indices = Int32Array.from(entries, ([column]) => column);
  const values = Float64Array.from(entries, ([, value]) => value);
  return { format: 'csr', rows: lists.length, cols, indptr, indices, values };
}

export const sparseData = (rows) =>
  sparseFromLists(
    rows.map((row) => [...row.entries()].filter(([, value]) => value !== 0)),
    rows[0].length,
  );

export const largestDifference = (a, b) =>
  a.reduce((most, value, k) => Math.max(most, Math.abs(value - b[k])), 0);

/** The five-point Laplacian of a square grid, plus shift·I. */
export function gridLaplacian(side, shift) {
  const lists = Array.from({ length: side * side }, (_, k) => {
    const [row, column] = [Math.floor(k / side), k % side];
    const neighbours = [
      row > 0 && k - side,
      row < side - 1 && k + side,
      column > 0 && k - 1,
      column < side - 1 && k + 1,
    ];
    return [[k, 4 + shift], ...neighbours.filter((j) => j !== false).map((j) => [j, -1])];
  });
  return sparseFromLists(lists, side * side);
}
