// Arithmetic on plain arrays. A matrix is a list of rows.
export const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));
export const range = (length) => list(length, (i) => i);
export const zeros = (length) => list(length, () => 0);
export const unit = (length, at, size = 1) => list(length, (i) => (i === at ? size : 0));
export const identity = (length) => list(length, (i) => unit(length, i));
export const sum = (v) => v.reduce((total, entry) => total + entry, 0);
export const dot = (u, v) => u.reduce((total, entry, i) => total + entry * v[i], 0);
export const scaled = (factor, v) => v.map((entry) => factor * entry);
export const plus = (u, v, factor = 1) => u.map((entry, i) => entry + factor * v[i]);
export const minus = (u, v) => plus(u, v, -1);
export const outer = (u, v) => u.flatMap((entry) => scaled(entry, v));
export const times = (A, x) => A.map((row) => dot(row, x));
export const maxAbs = (v) => v.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
export const norm = (v, weights) => Math.sqrt(sum(v.map((entry, i) => (weights?.[i] ?? 1) * entry ** 2)));

/** The entries of `whole` that a term or set acts on. */
export const partOf = ({ indices }, whole) => (indices ? indices.map((j) => whole[j]) : whole);

/** A vector on a term's or set's variables, as one on all n. */
export function spread({ indices }, local, n) {
  if (!indices) return local;
  const whole = zeros(n);
  indices.forEach((j, k) => (whole[j] = local[k]));
  return whole;
}

/** Entry i of a field that may be a vector, one number, null or absent. */
export const entryOf = (field, i, absent) => (Array.isArray(field) ? field[i] : field) ?? absent;

/** The eigenvalues of a symmetric matrix, by Jacobi rotations. */
export function eigenvalues(matrix) {
  const M = matrix.map((row) => [...row]);
  const n = M.length;
  for (let sweep = 0; sweep < 12; sweep++) {
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (M[p][q] === 0) continue;
        const angle = Math.atan((2 * M[p][q]) / (M[q][q] - M[p][p])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        for (const row of M) [row[p], row[q]] = [c * row[p] - s * row[q], s * row[p] + c * row[q]];
        [M[p], M[q]] = [plus(scaled(c, M[p]), M[q], -s), plus(scaled(s, M[p]), M[q], c)];
      }
    }
  }
  return M.map((row, i) => row[i]);
}

/** Whether Σ r·rᵀ over the rows, each scaled to length 1, has no eigenvalue below `floor`. */
export function spansWell(rows, n, floor) {
  const M = list(n, (i) => unit(n, i, -floor));
  for (const row of rows) {
    const square = dot(row, row);
    row.forEach((entry, i) => entry !== 0 && (M[i] = plus(M[i], row, entry / square)));
  }
  for (let k = 0; k < n; k++) {
    if (!(M[k][k] > 0)) return false;
    for (let i = k + 1; i < n; i++) M[i] = plus(M[i], M[k], -M[i][k] / M[k][k]);
  }
  return true;
}

/** The consecutive groups of r, for a field `sizes`. */
export function groupsOf(r, sizes = r.length) {
  const lengths = Array.isArray(sizes) ? sizes : list(r.length / sizes, () => sizes);
  let from = 0;
  return lengths.map((length) => r.slice(from, (from += length)));
}

export const coneGroups = ({ type, sizes }, r) =>
  groupsOf(r, ['exponential-cone', 'power-cone'].includes(type) ? 3 : sizes);
