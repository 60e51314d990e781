import { dot, identity, list, plus, unit, zeros } from './arrays.js';
import { Redraw } from './piece.js';

/**
 * What a builder is given: x* on its variables, and draws that follow the problem's style.
 * For an unbounded problem it also has `ray`, along which its rows do not change.
 */
export class Site {
  constructor(style, fields) {
    Object.assign(this, style, fields);
  }

  /** A site on other values, such as a group of r, in the same style. */
  on(x, fields) {
    return new Site(this, { x, ray: null, ...fields });
  }

  redraw() {
    throw new Redraw();
  }

  /** For an inequality that is tight: positive, or 0 in a degenerate problem. */
  multiplier() {
    return this.isCalm || this.random.chance(this.degenerateShare) ? 0 : this.random.quarter(0.25, 3);
  }

  /** A curved set that only touches would turn a rounded slope's 1e-12 into 1e-6 in x. */
  curvedMultiplier() {
    return this.multiplier() || (this.mayCurvesOnlyTouch ? 0 : 1);
  }

  freeMultiplier() {
    return this.isCalm ? 0 : this.random.quarter(-2, 2);
  }

  /** A row's residual at x*, where the row's value is z. */
  residual(z) {
    if (this.hasNoTargets) return z;
    return this.isCalm || this.random.chance(0.2) ? 0 : this.random.quarter(-2, 2);
  }

  rowCount(n) {
    return Math.max(1, Math.round(n * this.random.pick(this.rowShares)));
  }

  row() {
    const { random, x, density, ray } = this;
    const a = x.map(() => (random.chance(density) ? random.quarter(this.isPositive ? 0 : -1, 1) : 0));
    a[random.integer(0, x.length - 1)] ||= 1;
    return ray ? plus(a, unit(x.length, this.pivot), -dot(a, ray)) : a;
  }

  /** The row, sometimes made to rise (+1) or fall (−1) along the ray. */
  tilted(a, heading) {
    return this.ray && this.random.chance(0.5) ? plus(a, unit(a.length, this.pivot, heading)) : a;
  }

  /** Some rows repeat or combine others, or come close to it, as the style has it. */
  rows(count = this.rowCount(this.x.length)) {
    const { random, x } = this;
    if (this.isIdentity) return identity(x.length);
    const rank = this.isDeficient ? Math.ceil(Math.min(count, x.length) * random.uniform(0.3, 0.9)) : count;
    const basis = list(rank, () => this.row());
    const dependent = () => {
      const mixed = [0, 1].reduce((a) => plus(a, random.pick(basis), random.integer(-1, 1)), zeros(x.length));
      return this.nearness ? plus(mixed, this.row(), this.nearness) : mixed;
    };
    return random.shuffled([...basis, ...list(count - rank, dependent)]);
  }

  matrixField(A) {
    return this.isIdentity ? {} : { A };
  }
}
