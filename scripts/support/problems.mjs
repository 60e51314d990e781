/** The projection of (k, −1, 2) onto x >= 0, which is (k, 0, 2). */
export const smallProblem = (k = 1) => ({
  objective: [{ type: 'least-squares', b: [k, -1, 2] }],
  constraints: [{ type: 'nonnegative' }],
});

export const CRAWL_STEP = 1e-9;

/** Steps too short to arrive: iterate k is (1 − (1 − step)ᵏ)·(1, 2), until a limit in `stop`. */
export const crawlingProblem = (stop = {}) => ({
  objective: [{ type: 'least-squares', b: [1, 2] }],
  method: { name: 'constant-step', beta: CRAWL_STEP },
  stop: { maxIterations: 1e12, timeLimitSeconds: 300, ...stop },
});

export const crawlingObjective = (iteration) => 2.5 * Math.exp(2 * iteration * Math.log1p(-CRAWL_STEP));

/** Uniform in [0, 1), from a 32-bit linear congruential generator. */
export function seededRandom(seed) {
  let state = seed >>> 0;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
