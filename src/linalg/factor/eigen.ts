import { checkInterrupt } from '../interrupt.js';
import type { Vec } from '../types.js';
import { vector } from '../workspace.js';
import { makeReflector, multiplyReflectors, rotateRows, sortWithRows, unitOf } from './orthogonal.js';

/** A = Σ valuesₖ·vₖvₖᵀ */
export interface SymmetricEigen {
  /** Ascending. */
  readonly values: Vec;
  /** n×n, row-major: row k is the unit eigenvector vₖ. */
  readonly vectors: Vec;
  /** Decomposes the symmetric part of the row-major `a`, which is left as it is. Allocates nothing. */
  decompose(a: Vec): void;
}

const MAX_SWEEPS_PER_VALUE = 60;

/** Householder reduction to tridiagonal form, then implicit QR steps with Wilkinson's shift. */
export function symmetricEigen(n: number): SymmetricEigen {
  const values = vector(n);
  const vectors = vector(n * n);
  const offDiagonal = vector(n);
  const work = vector(n * n);
  const bases = [vectors];

  function decompose(a: Vec): void {
    const unit = unitOf(a);
    for (let i = 0; i < n; i++) {
      for (let j = i; j < n; j++) work[i * n + j] = (a[i * n + j] / unit + a[j * n + i] / unit) / 2;
    }
    tridiagonalise(work, n, values, offDiagonal);
    multiplyReflectors(work, n, n, 1, vectors);
    diagonalise(values, offDiagonal, vectors);
    for (let k = 0; k < n; k++) values[k] *= unit;
    sortWithRows(values, 1, bases);
  }
  return { values, vectors, decompose };
}

/** Works on the upper triangle of `a`, and leaves the reflectors there. */
function tridiagonalise(a: Vec, n: number, diagonal: Vec, offDiagonal: Vec): void {
  const p = diagonal; // Its entries past k are not yet in use.
  for (let k = 0; k < n; k++) {
    if (k % 16 === 15) checkInterrupt();
    const v = k * n;
    diagonal[k] = a[v + k];
    if (k === n - 1) break;
    offDiagonal[k] = makeReflector(a, v + k + 1, v + n);
    // HAH = A − v·pᵀ − p·vᵀ with p = Av − ½(vᵀAv)·v
    p.fill(0, k + 1);
    let curvature = 0;
    for (let i = k + 1; i < n; i++) {
      const vi = a[v + i];
      let sum = a[i * n + i] * vi;
      for (let j = i + 1; j < n; j++) {
        sum += a[i * n + j] * a[v + j];
        p[j] += a[i * n + j] * vi;
      }
      p[i] += sum;
      curvature += p[i] * vi;
    }
    for (let i = k + 1; i < n; i++) p[i] -= (curvature / 2) * a[v + i];
    for (let i = k + 1; i < n; i++) {
      const vi = a[v + i];
      const pi = p[i];
      for (let j = i; j < n; j++) a[i * n + j] -= vi * p[j] + pi * a[v + j];
    }
  }
}

function diagonalise(d: Vec, e: Vec, vectors: Vec): void {
  const negligible = Number.EPSILON / 2; // The largest entry was scaled to 1.
  for (let last = d.length - 1; last > 0; last--) {
    if (last % 16 === 0) checkInterrupt();
    for (let sweep = 0; sweep < MAX_SWEEPS_PER_VALUE && Math.abs(e[last - 1]) > negligible; sweep++) {
      let first = last - 1;
      while (first > 0 && Math.abs(e[first - 1]) > negligible) first--;
      chaseBulge(d, e, first, last, vectors);
    }
  }
}

function chaseBulge(d: Vec, e: Vec, first: number, last: number, vectors: Vec): void {
  const half = (d[last - 1] - d[last]) / 2;
  const corner = e[last - 1] ** 2;
  const shift = d[last] - corner / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + corner));
  let x = d[first] - shift;
  let bulge = e[first];
  for (let k = first; k < last; k++) {
    const r = Math.sqrt(x * x + bulge * bulge);
    const c = r > 0 ? x / r : 1;
    const s = r > 0 ? bulge / r : 0;
    if (k > first) e[k - 1] = r;
    const mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
    d[k] += s * mixed;
    d[k + 1] -= s * mixed;
    x = e[k] = c * mixed - e[k];
    if (k + 1 < last) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    rotateRows(vectors, d.length, k, k + 1, c, s);
  }
}
