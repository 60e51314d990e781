/** Its answer is b, clamped at 0. */
export const clamped = (b, fields) => ({
  objective: [{ type: 'least-squares', b }],
  constraints: [{ type: 'nonnegative' }],
  ...fields,
});

/** Its steps are too short ever to arrive. */
export const endless = (fields) => ({
  objective: [
    {
      type: 'quadratic',
      Q: [
        [1, 0],
        [0, 2],
      ],
      c: [-1, -4],
    },
  ],
  method: { name: 'constant-step', beta: 1e-10 },
  stop: { maxIterations: 1e15, timeLimitSeconds: 80 },
  ...fields,
});

/** x − 1 halves with every step from x = 0, so the objective ½x² − x is −½ + ½·4⁻ᵏ. */
export const halving = (fields) => ({
  objective: [{ type: 'quadratic', Q: [[1]], c: [-1] }],
  method: { name: 'constant-step', beta: 0.5 },
  ...fields,
});

/** A disc on a dark ground, row by row. */
export function disc(height, width) {
  const isInside = (row, col) => Math.hypot(row - height / 2, col - width / 2) < height / 3;
  return Array.from({ length: height * width }, (_, i) => Number(isInside(Math.floor(i / width), i % width)));
}
