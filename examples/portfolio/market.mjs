// A factor model of a stock market: the market itself, four styles, and a sector for each stock.
import { denseMatrix, vectorOf } from '../common/arrays.mjs';

const STYLES = ['value', 'size', 'momentum', 'quality'];
const SECTORS = ['energy', 'finance', 'health', 'industry', 'retail', 'technology'];
export const FACTORS = ['market', ...STYLES, ...SECTORS];

/** A row per factor, a column per stock. */
export function factorExposures(stocks, random) {
  return denseMatrix(FACTORS.length, stocks, (factor, stock) => {
    if (factor === 0) return 1 + 0.3 * random.normal();
    if (factor <= STYLES.length) return random.normal();
    return Number(FACTORS[factor] === SECTORS[stock % SECTORS.length]);
  });
}

/** The yearly covariance of returns: independent factors, and a risk of each stock's own. */
export function covariance(stocks, random) {
  const { values } = factorExposures(stocks, random);
  const variances = FACTORS.map((_, k) => (k === 0 ? 0.16 : k <= STYLES.length ? 0.04 : 0.1) ** 2);
  const own = vectorOf(stocks, () => (0.25 * Math.exp(0.35 * random.normal())) ** 2);
  return denseMatrix(stocks, stocks, (i, j) => {
    let total = i === j ? own[i] : 0;
    for (let k = 0; k < variances.length; k++) {
      total += variances[k] * (values[k * stocks + i] * values[k * stocks + j]);
    }
    return total;
  });
}
