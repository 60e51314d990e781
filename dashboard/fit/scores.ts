// How well predictions meet the actual values.
import { formatCount, formatNumber } from '../ui/format.js';

export type Score = [name: string, value: string, meaning: string];

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (share: number) => `${formatNumber(100 * share, 3)}%`;

export function regressionScores(actual: number[], residuals: number[]): Score[] {
  const centre = mean(actual);
  const variance = mean(actual.map((value) => (value - centre) ** 2));
  const meanSquare = mean(residuals.map((residual) => residual ** 2));
  return [
    [
      'R²',
      formatNumber(variance > 0 ? 1 - meanSquare / variance : null, 4),
      'The share of the variance that is explained',
    ],
    ['RMS error', formatNumber(Math.sqrt(meanSquare), 4), 'In the units of the predicted column'],
    ['Mean absolute error', formatNumber(mean(residuals.map(Math.abs)), 4), 'Less swayed by a few wild rows'],
  ];
}

/** `actual` is 0 or 1, and a probability of a half or more predicts 1. */
export function classScores(actual: number[], probabilities: number[]): Score[] {
  const isRight = actual.map((label, row) => label === Number(probabilities[row] >= 0.5));
  const wrong = (label: number) =>
    formatCount(actual.filter((value, row) => value === label && !isRight[row]).length);
  const commoner = Math.max(mean(actual), 1 - mean(actual));
  return [
    [
      'Accuracy',
      percent(mean(isRight.map(Number))),
      `Always guessing the commoner value gives ${percent(commoner)}`,
    ],
    ['Missed', wrong(1), 'Yes, but predicted no'],
    ['False alarms', wrong(0), 'No, but predicted yes'],
  ];
}
