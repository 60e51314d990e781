// Maps of a cone onto itself, which leave a problem as it is but make the entries of a group differ in size.
import { list, plus, scaled } from './arrays.js';

/** Each takes a group's rows, with b as their last entry, and a factor that is a power of 16. */
const BOOSTS = {
  'second-order-cone'([t, first, ...rest], factor) {
    const [up, down] = [scaled(factor / 2, plus(t, first)), scaled(1 / factor / 2, plus(t, first, -1))];
    return [plus(up, down), plus(up, down, -1), ...rest];
  },
  'rotated-cone': ([u, v, ...rest], factor) => [scaled(factor, u), scaled(1 / factor, v), ...rest],
  'power-cone': ([u, v, w], factor, alpha) => [
    scaled(factor, u),
    v,
    scaled(2 ** (Math.log2(factor) * alpha), w),
  ],
  'exponential-cone': ([r, s, t], factor) => [plus(r, s, Math.log(factor)), s, scaled(factor, t)],
  psd(rows, factor) {
    const size = Math.sqrt(rows.length);
    const side = list(size, (i) => (i === 0 ? Math.sqrt(factor) : i === 1 ? 1 / Math.sqrt(factor) : 1));
    return rows.map((row, p) => scaled(side[Math.floor(p / size)] * side[p % size], row));
  },
};

export const CONES = Object.keys(BOOSTS);

/** The exponential cone's map needs a logarithm, so it applies only if the data `mayRound`. */
export function boosted(type, rows, factor, alpha, mayRound) {
  return type === 'exponential-cone' && !mayRound ? rows : BOOSTS[type](rows, factor, alpha);
}
