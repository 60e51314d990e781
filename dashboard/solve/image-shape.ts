// A vector does not say how wide its image is. At the right width, a pixel is like the one below it.

const SMALLEST_SIDE = 8;
const MOST_ELONGATION = 8;
/** Ratios of roughness. */
const NEAR_TIE = 1.1;
const CLEAR_LEAD = 0.7;
const SAMPLES = 20_000;
/** Multiples of it, modulo 1, cover an interval evenly and fall in step with no width. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** The mean of |x[i] − x[i + lag]|, over a sample. */
function roughness(x: number[], lag: number): number {
  const pairs = x.length - lag;
  const count = Math.min(pairs, SAMPLES);
  let sum = 0;
  for (let k = 0; k < count; k++) {
    const i = count === pairs ? k : Math.floor(((k * GOLDEN_RATIO) % 1) * pairs);
    sum += Math.abs(x[i] - x[i + lag]);
  }
  return sum / count;
}

/** The widths that give a full rectangle, squarest first. */
function fullWidths(n: number): number[] {
  const widths: number[] = [];
  for (let side = Math.floor(Math.sqrt(n)); side >= 2 && n / side <= MOST_ELONGATION * side; side--)
    if (n % side === 0) widths.push(n / side, side);
  return widths;
}

/** Under noise, a multiple of the true width is about as smooth, so a near tie goes to the divisor. */
function smoothestWidth(x: number[], widths: number[]): number | undefined {
  const scored = widths.map((width) => ({ width, below: roughness(x, width) }));
  const [best] = scored.toSorted((a, b) => a.below - b.below);
  const tied = scored.filter(
    ({ width, below }) => best.width % width === 0 && below <= NEAR_TIE * best.below,
  );
  return tied.sort((a, b) => a.width - b.width).at(0)?.width;
}

/** `isLikely` says that x looks like an image of that width, and not like a curve or noise. */
export function guessWidth(x: number[]): { width: number; isLikely: boolean } {
  const widths = fullWidths(x.length);
  const width = smoothestWidth(
    x,
    widths.filter((side) => Math.min(side, x.length / side) >= SMALLEST_SIDE),
  );
  if (width && roughness(x, width) < CLEAR_LEAD * roughness(x, Math.round(0.75 * width)))
    return { width, isLikely: true };
  return { width: widths[0] ?? Math.ceil(Math.sqrt(x.length)), isLikely: false };
}
