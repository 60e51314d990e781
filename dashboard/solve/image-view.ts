import { extent } from '../charts/scales.js';
import { div, el, setText } from '../ui/dom.js';
import { Field } from '../ui/fields.js';
import { formatCount, formatNumber } from '../ui/format.js';

/** Every browser can hold a canvas with sides this long. */
const LONGEST_SIDE = 16_384;
const SHOWN_HEIGHT = 420;

/** Row by row, from black at the least value to white at the greatest. Pixels past the end stay clear. */
function paint(canvas: HTMLCanvasElement, x: number[], width: number, [least, greatest]: number[]): void {
  const height = Math.ceil(x.length / width);
  const image = new ImageData(width, height);
  const { data } = image;
  for (let i = 0; i < x.length; i++) {
    const grey = greatest > least ? 255 * ((x[i] - least) / (greatest - least)) : 128;
    data[4 * i] = data[4 * i + 1] = data[4 * i + 2] = grey;
    data[4 * i + 3] = 255;
  }
  Object.assign(canvas, { width, height });
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  canvas.style.width = `${Math.max(8, (SHOWN_HEIGHT * width) / height)}px`;
  canvas.style.maxHeight = `${SHOWN_HEIGHT}px`;
  canvas.classList.toggle('enlarged', height < SHOWN_HEIGHT);
}

export function imageView(x: number[], firstWidth: number, { isFixed = false } = {}): HTMLElement {
  const range = extent([x]) ?? [0, 0];
  const [narrowest, widest] = [Math.ceil(x.length / LONGEST_SIDE), Math.min(x.length, LONGEST_SIDE)];
  const input = el('input', {
    type: 'number',
    min: `${narrowest}`,
    max: `${widest}`,
    value: `${firstWidth}`,
  });
  const field = new Field('Width in pixels', input);
  const canvas = el('canvas', { role: 'img' });

  function show(): void {
    const width = input.valueAsNumber;
    if (!Number.isInteger(width) || width < narrowest || width > widest)
      return field.setError(`Enter a whole number from ${formatCount(narrowest)} to ${formatCount(widest)}.`);
    paint(canvas, x, width, range);
    const shape = `${formatCount(canvas.height)} high and ${formatCount(width)} wide`;
    canvas.ariaLabel = `The solution as an image, ${shape}`;
    setText(field.help, `${shape}, filled row by row.${x.length % width ? ' The last row is short.' : ''}`);
  }

  input.addEventListener('input', show);
  show();
  const [black, white] = range.map((value) => el('span', {}, formatNumber(value, 4)));
  return div(
    'picture',
    canvas,
    div('', !isFixed && field.element, div('ramp'), div('ramp-ends', black, white)),
  );
}
