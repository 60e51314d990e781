import { sum, times, vectorOf } from '../common/arrays.mjs';
import { seededRandom } from '../common/random.mjs';
import { factorExposures, FACTORS } from './market.mjs';

/** The new mandate, as changes to today's exposures. The other factors are to stay where they are. */
const SHIFTS = { market: -0.03, value: 0.15, momentum: -0.1, technology: -0.04, health: 0.04 };

/** Long only, fully invested, and no stock above four times the average weight. */
export function rebalancing(stocks) {
  const random = seededRandom(7);
  const exposures = factorExposures(stocks, random);
  const sizes = vectorOf(stocks, () => Math.exp(0.7 * random.normal()));
  const total = sum(sizes);
  const holdings = sizes.map((size) => size / total);
  const mandate = times(exposures, holdings).map((exposure, k) => exposure + (SHIFTS[FACTORS[k]] ?? 0));
  const model = {
    variables: { w: [stocks] },
    data: { exposures, mandate, cap: 4 / stocks },
    minimize: 'sum_squares(exposures @ w - mandate)',
    subjectTo: { invested: 'sum(w) == 1', limits: '0 <= w <= cap' },
  };
  return { model, holdings };
}
