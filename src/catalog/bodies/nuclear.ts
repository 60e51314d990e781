import { gemm } from '../../linalg/dense.js';
import { singularValues } from '../../linalg/factor/svd.js';
import type { Vec } from '../../linalg/types.js';
import { maxAbs, sum } from '../../linalg/vector.js';
import { copyOf, vector } from '../../linalg/workspace.js';
import { nuclearBound, nuclearOrder } from '../forms/norms.js';
import { simplexProjection } from '../projections/simplex.js';
import type { Body } from '../types.js';
import { cubeAround } from './ball.js';
import { Frame, plain } from './frame.js';
import { semidefiniteFace } from './semidefinite.js';
import { clipToUnit, dividedDifference, holdSum } from './spectrum.js';

/** Multiplications in a projection, for each entry and singular value. */
const PROJECTION_WORK = 5;

/** The height×width matrices whose singular values sum to at most `radius`. */
export function nuclearBody(height: number, width: number, radius: number): Body {
  const k = Math.min(height, width);
  const svd = singularValues(height, width);
  const frame = new Frame(k, svd.left, svd.right);
  const kept = vector(k);
  const projectValues = simplexProjection(k, radius, null);
  const jacobian = new OutsideJacobian(k, height, width);
  let isLinearisedInside = true;

  /** Decomposes the point and tells whether it is in the ball. If it is not, `kept` is its projection's spectrum. */
  function isInside(point: Vec): boolean {
    svd.decompose(point);
    projectValues(svd.values, kept);
    return sum(svd.values) <= radius;
  }

  return {
    project(point, out) {
      if (isInside(point)) out.set(point);
      else frame.compose(kept, out);
    },
    projectionWork: PROJECTION_WORK * k * height * width,
    linearise(point, diagonal) {
      isLinearisedInside = isInside(point);
      if (isLinearisedInside) diagonal.fill(1);
      else jacobian.update(frame, svd.values, kept, diagonal);
    },
    jacobianTimes: (v, out) => (isLinearisedInside ? out.set(v) : jacobian.times(v, out)),
    enclosure: cubeAround(vector(height * width), radius),
    ball: { center: vector(height * width), radius },
    form: (form, z) => form.atMost(radius, (sum) => sum.add(nuclearBound(sum, z, height, width))),
    formOrder: nuclearOrder(height, width),
    // The face lies in the singular vectors that share the normal's largest singular value.
    face(point, normal, tolerance) {
      svd.decompose(normal);
      const doubt = 2 * tolerance * Math.sqrt(Math.max(height, width)) * maxAbs(normal);
      const rank = svd.values.filter((value) => value >= svd.values[0] - doubt).length;
      const left = copyOf(svd.left.subarray(0, rank * height));
      return semidefiniteFace(new Frame(rank, left, copyOf(svd.right.subarray(0, rank * width))), point, {
        trace: radius,
      });
    },
  };
}

/**
 * With the singular values σ cut to g, and in the singular vectors' coordinates, J multiplies the symmetric
 * part of a direction by (gᵢ − gⱼ)/(σᵢ − σⱼ), its antisymmetric part by (gᵢ + gⱼ)/(σᵢ + σⱼ), and what lies
 * outside the frame by gᵢ/σᵢ. The last is applied to the whole direction, as the k×k matrix `outer`, and
 * taken back inside the frame.
 */
class OutsideJacobian {
  private readonly frame: Frame;
  private readonly shortSide: Frame;
  private readonly isWide: boolean;
  private readonly kept: Vec;
  private readonly ratios: Vec;
  /** Coordinate (i, j) becomes own[i, j] times itself plus mirrored[i, j] times coordinate (j, i). */
  private readonly own: Vec;
  private readonly mirrored: Vec;
  private readonly outer: Vec;
  private readonly S: Vec;
  private readonly mixed: Vec;
  private readonly direction: Vec;

  constructor(k: number, height: number, width: number) {
    this.frame = new Frame(k, vector(k * height), vector(k * width));
    this.isWide = height <= width;
    const basis = this.isWide ? this.frame.L : this.frame.R;
    this.shortSide = new Frame(k, basis, basis);
    this.kept = vector(k);
    this.ratios = vector(k);
    this.own = vector(k * k);
    this.mirrored = vector(k * k);
    this.outer = vector(k * k);
    this.S = vector(k * k);
    this.mixed = vector(k * k);
    this.direction = vector(height * width);
  }

  update({ k, L, R }: Frame, values: Vec, kept: Vec, diagonal: Vec): void {
    const { frame, ratios, own, mirrored, outer, isWide } = this;
    frame.L.set(L);
    frame.R.set(R);
    this.kept.set(kept);
    for (let i = 0; i < k; i++) ratios[i] = kept[i] && kept[i] / values[i];
    for (let i = 0; i < k; i++) {
      for (let j = 0; j < k; j++) {
        const symmetric = dividedDifference(values, kept, i, j);
        const antisymmetric = kept[i] + kept[j] && (kept[i] + kept[j]) / (values[i] + values[j]);
        own[i * k + j] = (symmetric + antisymmetric) / 2 - ratios[isWide ? i : j];
        mirrored[i * k + j] = (symmetric - antisymmetric) / 2;
      }
    }
    this.shortSide.compose(ratios, outer);
    for (let p = 0; p < diagonal.length; p++) {
      diagonal[p] = outer[(isWide ? Math.floor(p / frame.width) : p % k) * (k + 1)];
    }
    frame.addDiagonalOf(own, diagonal);
    clipToUnit(diagonal);
  }

  times(v: Vec, out: Vec): void {
    const { frame, S, mixed, own, mirrored, direction, ratios } = this;
    const { k, height, width } = frame;
    direction.set(v);
    frame.compress(direction, S);
    for (let i = 0; i < k; i++) {
      for (let j = 0; j < k; j++)
        mixed[i * k + j] = own[i * k + j] * S[i * k + j] + mirrored[i * k + j] * S[j * k + i];
    }
    // The sum is held for the whole change of the singular values, which includes the part in `outer`.
    for (let i = 0; i < k; i++) mixed[i * k + i] += ratios[i] * S[i * k + i];
    holdSum(this.kept, mixed);
    for (let i = 0; i < k; i++) mixed[i * k + i] -= ratios[i] * S[i * k + i];
    const sides = [plain(this.outer, k), plain(direction, width)];
    const [first, second] = this.isWide ? sides : sides.reverse();
    gemm(height, width, k, 1, first, second, plain(out.fill(0), width));
    frame.addExpanded(mixed, out);
  }
}
