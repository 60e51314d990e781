// The value of each function's example, in plain loops. Matrices are lists of rows; results are flattened.

export const S = [
  [2, 0.5, 0],
  [0.5, 1, -0.3],
  [0, -0.3, 1.5],
];

const sum = (list) => list.reduce((a, b) => a + b, 0);
const zip = (a, b, f) => a.map((value, i) => f(value, b[i]));
const minus = (a, b) => zip(a, b, (u, v) => u - v);
const dot = (a, b) => sum(zip(a, b, (u, v) => u * v));
const transposed = (A) => A[0].map((_, j) => A.map((row) => row[j]));
const times = (A, x) => A.map((row) => dot(row, x));
const product = (A, B) => A.map((row) => times(transposed(B), row));
const plusDiagonal = (A, d) => A.map((row, i) => row.map((value, j) => value + (i === j ? d[i] : 0)));
const ascending = (list) => list.toSorted((a, b) => a - b);

/** Of a symmetric 3×3 matrix, ascending, by the trigonometric roots of its cubic. */
function eigenvalues(A) {
  const mean = (A[0][0] + A[1][1] + A[2][2]) / 3;
  const B = plusDiagonal(A, [-mean, -mean, -mean]);
  const size = Math.sqrt(dot(B.flat(), B.flat()) / 6);
  const determinant = sum(
    [0, 1, 2].map(
      (j) => B[0][j] * (B[1][(j + 1) % 3] * B[2][(j + 2) % 3] - B[1][(j + 2) % 3] * B[2][(j + 1) % 3]),
    ),
  );
  const angle = Math.acos(determinant / (2 * size ** 3)) / 3;
  return ascending([0, 1, 2].map((k) => mean + 2 * size * Math.cos(angle + (2 * Math.PI * k) / 3)));
}

const singularValues = (A) =>
  eigenvalues(product(transposed(A), A)).map((value) => Math.sqrt(Math.max(0, value)));
const logSumExp = (list) => Math.log(sum(list.map(Math.exp)));

export const VALUES = {
  multiply: ({ X }) => zip(S.flat(), X.flat(), (u, v) => u * v),
  sum: ({ X }) => transposed(X).map(sum),
  mean: ({ X }) => X.map((row) => sum(row) / 3),
  cumsum: ({ X }) => X.map(([a, b, c]) => [a, a + b, a + b + c]),
  diff: ({ x }) => x[2] - 2 * x[1] + x[0],
  trace: ({ X }) => dot(S.flat(), X.flat()),
  diag: ({ x, X }) => plusDiagonal(Array(3).fill(X.map((row, i) => row[i])), x),
  reshape: ({ X }) => X,
  vec: ({ X }) => X,
  transpose: ({ X }) => transposed(X),
  hstack: ({ x, y }) => [x, 1, y],
  vstack: ({ X, y }) => [...X, y],
  bmat: ({ X, x, y }) => [...X.map((row, i) => [...row, x[i]]), [...y, 1]],
  dot: ({ x }) => times(S, x),
  ones: ({ x }) => sum(x),
  zeros: ({ x }) => [0, 0, x],
  eye: ({ X }) => plusDiagonal(X, [-1, -1, -1]),
  arange: ({ x }) => x[1] + 2 * x[2],
  len: ({ x }) => x.map((value) => value / 3),
  abs: ({ x, y }) => minus(x, y).map(Math.abs),
  pos: ({ x }) => times(S, x).map((z) => Math.max(0, 1 - z)),
  neg: ({ x, y }) => minus(y, x).map((z) => Math.max(0, z)),
  maximum: ({ x, y }) => zip(x, y, (u, v) => Math.max(u, v, 1)),
  minimum: ({ x, y }) => zip(x, y, Math.min),
  max: ({ X }) => X.map((row) => Math.max(...row)),
  min: ({ x }) => Math.min(...x),
  sum_largest: ({ x }) => dot(ascending(x), [0, 0.5, 1]),
  sum_smallest: ({ x }) => dot(ascending(x), [1, 1, 0]),
  huber: ({ x, y }) => minus(x, y).map((r) => (Math.abs(r) < 0.3 ? r * r : 0.6 * Math.abs(r) - 0.09)),
  norm: ({ X }) => transposed(X).map((column) => Math.cbrt(sum(column.map((v) => Math.abs(v) ** 3)))),
  norm1: ({ x, y }) => sum(minus(x, y).map(Math.abs)),
  norm2: ({ X }) => X.map((row) => Math.hypot(...row)),
  norm_inf: ({ x, y }) => Math.max(...minus(x, y).map(Math.abs)),
  tv: ({ X }) =>
    sum([0, 1].flatMap((i) => [0, 1].map((j) => Math.hypot(X[i + 1][j] - X[i][j], X[i][j + 1] - X[i][j])))),
  square: ({ x, y }) => minus(x, y).map((r) => r * r),
  sqrt: ({ x, y }) => zip(x, y, (u, v) => Math.sqrt(u + v)),
  power: ({ x }) => x.map((value) => value ** 1.5),
  inv_pos: ({ x }) => x.map((value) => 1 / value),
  geo_mean: ({ x }) => (x[0] * x[1] ** 2 * x[2] ** 3) ** (1 / 6),
  sum_squares: ({ x, y }) => Math.hypot(...minus(times(S, x), y)) ** 2,
  quad_form: ({ x, y }) => dot(minus(x, y), times(S, minus(x, y))),
  quad_over_lin: ({ x, y }) => dot(x, x) / y[0],
  matrix_frac: ({ x, y }) => {
    // Cramer's rule, as a ratio of determinants: det(P + xxᵀ) = det P·(1 + xᵀP⁻¹x).
    const P = plusDiagonal(S, y);
    const determinant = (A) => eigenvalues(A).reduce((a, b) => a * b);
    return determinant(P.map((row, i) => row.map((value, j) => value + x[i] * x[j]))) / determinant(P) - 1;
  },
  exp: ({ x }) => x.map((value) => Math.exp(value - 1)),
  log: ({ x, y }) => zip(x, y, (u, v) => Math.log(u + v)),
  log1p: ({ x }) => x.map(Math.log1p),
  logistic: ({ x }) => times(S, x).map((z) => Math.log1p(Math.exp(1 - z))),
  log_sum_exp: ({ X, y }) => product(S, X).map((row) => logSumExp(zip(row, y, (u, v) => u + v))),
  entr: ({ x }) => x.map((value) => -value * Math.log(value)),
  rel_entr: ({ x, y }) => zip(x, y, (u, v) => u * Math.log(u / v)),
  kl_div: ({ x }) => zip([1, 2, 3], x, (u, v) => u * Math.log(u / (v + 1)) - u + v + 1),
  lambda_max: ({ X }) => eigenvalues(zip(X, transposed(X), (a, b) => zip(a, b, (u, v) => u + v)))[2],
  lambda_min: ({ x }) => eigenvalues(plusDiagonal(S, x))[0],
  sigma_max: ({ X }) => singularValues(X.slice(0, 2))[2],
  log_det: ({ x }) => sum(eigenvalues(plusDiagonal(S, x)).map(Math.log)),
};

/** Other forms that are lowered in a way of their own: formula, curvature and value. */
export const VARIANTS = [
  ['norm(X, "nuc")', 'convex', ({ X }) => sum(singularValues(X))],
  ['norm(X, 1)', 'convex', ({ X }) => Math.max(...transposed(X).map(sum))],
  ['norm(x - y) ** 3', 'convex', ({ x, y }) => Math.hypot(...minus(x, y)) ** 3],
  ['sqrt(sum_squares(x) + 2)', 'convex', ({ x }) => Math.sqrt(dot(x, x) + 2)],
  ['sqrt(x.T @ S @ x)', 'convex', ({ x }) => Math.sqrt(dot(x, times(S, x)))],
  ['(x - 1) @ S @ (x - 1)', 'convex', ({ x }) => dot(minus(x, [1, 1, 1]), times(S, minus(x, [1, 1, 1])))],
  ['x * (3 - 2 * x)', 'concave', ({ x }) => x.map((v) => v * (3 - 2 * v))],
  ['x ^ 0.3', 'concave', ({ x }) => x.map((v) => v ** 0.3)],
  ['x ** -2', 'convex', ({ x }) => x.map((v) => v ** -2)],
  ['-x * log(x)', 'concave', ({ x }) => x.map((v) => -v * Math.log(v))],
  ['x @ log(x / [1, 2, 3])', 'convex', ({ x }) => sum(x.map((v, i) => v * Math.log(v / (i + 1))))],
  ['(x ** 2 + 1) / sqrt(y)', 'convex', ({ x, y }) => zip(x, y, (u, v) => (u * u + 1) / Math.sqrt(v))],
  ['2 ** x', 'convex', ({ x }) => x.map((v) => 2 ** v)],
  ['log(1 + exp(-x))', 'convex', ({ x }) => x.map((v) => Math.log1p(Math.exp(-v)))],
  ['log(sum(exp(x)))', 'convex', ({ x }) => logSumExp(x)],
  ['log_sum_exp(S @ X, axis=1)', 'convex', ({ X }) => product(S, X).map(logSumExp)],
  [
    'maximum(0.3 * (x - y), -0.7 * (x - y))',
    'convex',
    ({ x, y }) => minus(x, y).map((r) => Math.max(0.3 * r, -0.7 * r)),
  ],
  ['square(pos(1 - S @ x / 3))', 'convex', ({ x }) => times(S, x).map((z) => Math.max(0, 1 - z / 3) ** 2)],
  ['exp(norm(x - y))', 'convex', ({ x, y }) => Math.exp(Math.hypot(...minus(x, y)))],
  ['inv_pos(sqrt(x))', 'convex', ({ x }) => x.map((v) => v ** -0.5)],
  [
    'log(min(x) + geo_mean(y))',
    'concave',
    ({ x, y }) => Math.log(Math.min(...x) + Math.cbrt(y[0] * y[1] * y[2])),
  ],
];
