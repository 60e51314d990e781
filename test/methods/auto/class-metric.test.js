import { expect, test } from 'vitest';
import { parseProblem } from '../../../src/problem/parse.js';
import { solve } from '../../../src/solve.js';
import { randomSource, tabulate, total } from '../../linalg/support.js';

test.each([0, 1])(
  'softmax on correlated features and rare classes is solved in few steps, with ridge %i',
  (ridge) => {
    const [rows, cols, classes] = [3000, 40, 6];
    const random = randomSource(11);
    const [shared, own] = [random.values(rows * 3), random.values(rows * cols)];
    const A = tabulate(rows, cols, (i, j) =>
      j === 0 ? 1 : shared[3 * i + (j % 3)] + 0.1 * own[i * cols + j],
    );
    const labels = random
      .values(rows)
      .map((u, i) => Math.floor((classes * (2 + u + shared[3 * i]) ** 2) / 16));
    const penalty = ridge ? [{ type: 'least-squares' }] : [];
    const { problem } = parseProblem({ objective: [{ type: 'softmax', A, labels, classes }, ...penalty] });
    const { outcome, x, iterations } = solve(problem);
    expect(outcome).toBe('optimal');
    expect(iterations).toBeLessThan(80);

    const gradient = Array.from(x, (value) => ridge * value);
    labels.forEach((label, i) => {
      const row = A.values.subarray(i * cols, (i + 1) * cols);
      const odds = Array.from({ length: classes }, (_, k) =>
        Math.exp(total(cols, (j) => row[j] * x[j * classes + k])),
      );
      const sum = total(classes, (k) => odds[k]);
      for (let p = 0; p < x.length; p++)
        gradient[p] +=
          row[Math.floor(p / classes)] * (odds[p % classes] / sum - Number(p % classes === label));
    });
    expect(Math.max(...gradient.map(Math.abs))).toBeLessThan(1e-4);
  },
);
