/** log(a/b) for a, b > 0, accurate near a = b and where the quotient is out of range. */
export function logRatio(a: number, b: number): number {
  const ratio = a / b;
  if (ratio > 0.5 && ratio < 2) return Math.log1p((a - b) / b);
  return ratio > 1e-300 && ratio < 1e300 ? Math.log(ratio) : Math.log(a) - Math.log(b);
}

/** a·log(a/b) − a + b for a >= 0 and b > 0, to full relative accuracy near its zero at a = b. */
export function divergence(a: number, b: number): number {
  if (a === 0) return b;
  const v = (a - b) / (a + b);
  if (!(Math.abs(v) < 0.1)) return a * logRatio(a, b) - a + b;
  // log(a/b) = 2(v + v³/3 + v⁵/5 + …), and its first term cancels in closed form.
  const square = v * v;
  let series = 0;
  for (let odd = 17; odd >= 3; odd -= 2) series = square * (1 / odd + series);
  return v * (a - b + 2 * a * series);
}
