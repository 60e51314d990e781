/** A seeded source of random numbers (a 32-bit counter through an integer hash). */
export function seededRandom(seed) {
  let counter = Math.imul(seed, 0x2c1b3c6d);
  let spare = null;

  /** In (low, high). */
  function uniform(low = 0, high = 1) {
    counter = (counter + 0x9e3779b9) | 0;
    let bits = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return low + ((high - low) * (((bits ^ (bits >>> 16)) >>> 0) + 0.5)) / 2 ** 32;
  }

  /** Box and Muller's transform gives two at a time. */
  function normal() {
    if (spare !== null) {
      const value = spare;
      spare = null;
      return value;
    }
    const radius = Math.sqrt(-2 * Math.log(uniform()));
    const angle = uniform(0, 2 * Math.PI);
    spare = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }

  return { uniform, normal, below: (count) => Math.floor(uniform(0, count)) };
}
