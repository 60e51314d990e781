/** A small seeded generator: a Weyl sequence through a 32-bit mixer. */
export class Random {
  constructor(seed) {
    this.state = Math.imul(seed, 0x2c1b3c6d) ^ 0x5bd1e995;
  }

  /** Uniform in [0, 1). */
  next() {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  uniform(low, high) {
    return low + (high - low) * this.next();
  }

  /** Both ends are included. */
  integer(low, high) {
    return Math.floor(this.uniform(low, high + 1));
  }

  /** A multiple of ¼. Sums and products of such numbers are exact. */
  quarter(low, high) {
    return this.integer(4 * low, 4 * high) / 4;
  }

  chance(probability) {
    return this.next() < probability;
  }

  sign() {
    return this.chance(0.5) ? 1 : -1;
  }

  pick(options) {
    return options[this.integer(0, options.length - 1)];
  }

  shuffled(list) {
    const out = [...list];
    for (let i = out.length - 1; i > 0; i--) {
      const j = this.integer(0, i);
      [out[i], out[j]] = [out[j], out[i]];
    }
    return out;
  }
}
