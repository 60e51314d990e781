// Slow and obvious matrix functions for the checks. Matrices are row-major.
import { dot, norm } from '../../examples/common/arrays.mjs';

/** log det(a + shift·I) by Cholesky's method on the symmetric part, or NaN if that is not positive definite. */
export function logDeterminant(n, a, shift = 0) {
  const l = new Float64Array(n * n);
  let total = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = (a[i * n + j] + a[j * n + i]) / 2 + (i === j ? shift : 0);
      for (let p = 0; p < j; p++) rest -= l[i * n + p] * l[j * n + p];
      if (i === j && !(rest > 0)) return NaN;
      l[i * n + j] = i === j ? Math.sqrt(rest) : rest / l[j * n + j];
    }
    total += 2 * Math.log(l[i * n + i]);
  }
  return total;
}

export function asymmetry(n, a) {
  let worst = 0;
  for (let i = 0; i < n; i++)
    for (let j = 0; j < i; j++) worst = Math.max(worst, Math.abs(a[i * n + j] - a[j * n + i]));
  return worst;
}

/** The sum of the singular values: Jacobi rotations make the rows orthogonal, and their lengths are summed. */
export function nuclearNorm(height, width, a) {
  const rows = Array.from({ length: height }, (_, i) => a.slice(i * width, (i + 1) * width));
  const negligible = 1e-26 * dot(a, a);
  for (let sweep = 0, turned = true; turned && sweep < 40; sweep++) {
    turned = false;
    for (let i = 0; i < height; i++) {
      for (let j = 0; j < i; j++) turned = orthogonalise(rows[i], rows[j], negligible) || turned;
    }
  }
  return rows.reduce((total, row) => total + norm(row), 0);
}

function orthogonalise(u, v, negligible) {
  let [uu, vv, uv] = [0, 0, 0];
  for (let k = 0; k < u.length; k++) {
    uu += u[k] * u[k];
    vv += v[k] * v[k];
    uv += u[k] * v[k];
  }
  if (!(Math.abs(uv) > 1e-8 * Math.sqrt(uu * vv) + negligible)) return false;
  const angle = Math.atan((2 * uv) / (uu - vv)) / 2;
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  for (let k = 0; k < u.length; k++) {
    const first = u[k];
    u[k] = c * first + s * v[k];
    v[k] = c * v[k] - s * first;
  }
  return true;
}
