// Implicit QR steps with Wilkinson's shift on a symmetric tridiagonal matrix.
import { at, read, readPair, write, writePair } from './simd';

const MAX_SWEEPS_PER_VALUE = 60;
const NEGLIGIBLE: f64 = 1.1102230246251565e-16;

function rotate(x: usize, y: usize, n: i32, c: v128, s: v128): void {
  for (let j = 0; j < n; j += 2) {
    const first = readPair(x, j, n);
    const second = readPair(y, j, n);
    writePair(x, j, n, f64x2.add(f64x2.mul(c, first), f64x2.mul(s, second)));
    writePair(y, j, n, f64x2.sub(f64x2.mul(c, second), f64x2.mul(s, first)));
  }
}

export function chaseBulges(
  d: usize,
  e: usize,
  from: i32,
  to: i32,
  last: i32,
  end: i32,
  basis: usize,
  stride: i32,
): void {
  for (; last > end; last--) {
    for (let sweep = 0; sweep < MAX_SWEEPS_PER_VALUE && abs(read(e, last - 1)) > NEGLIGIBLE; sweep++) {
      let first = last - 1;
      while (first > from && abs(read(e, first - 1)) > NEGLIGIBLE) first--;
      const half = (read(d, last - 1) - read(d, last)) / 2;
      const corner = read(e, last - 1) * read(e, last - 1);
      const root = sqrt(half * half + corner);
      let x = read(d, first) - (read(d, last) - corner / (half < 0 ? half - root : half + root));
      let bulge = read(e, first);
      for (let k = first; k < last; k++) {
        const r = sqrt(x * x + bulge * bulge);
        const c = r > 0 ? x / r : 1;
        const s = r > 0 ? bulge / r : 0;
        if (k > first) write(e, k - 1, r);
        const mixed = s * (read(d, k + 1) - read(d, k)) + 2 * c * read(e, k);
        write(d, k, read(d, k) + s * mixed);
        write(d, k + 1, read(d, k + 1) - s * mixed);
        x = c * mixed - read(e, k);
        write(e, k, x);
        if (k + 1 < last) {
          bulge = s * read(e, k + 1);
          write(e, k + 1, c * read(e, k + 1));
        }
        const row = at(basis, k * stride + from);
        if (basis) rotate(row, at(row, stride), to - from, f64x2.splat(c), f64x2.splat(s));
      }
    }
  }
}
