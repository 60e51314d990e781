import { PNG } from 'pngjs';
import { distance, norm } from '../common/arrays.mjs';
import { rounded, runExample } from '../common/service.mjs';
import { svg, text } from '../common/svg.mjs';
import { ANGLES, followUpScan } from './problem.mjs';

const PANEL = 192;
const GAP = 12;

/** Density 0 is black, and 1 is white. */
function greyImage(left, top, size, values) {
  const data = Buffer.from(Uint8ClampedArray.from(values, (value) => 255 * value).buffer);
  const png = PNG.sync.write({ width: size, height: size, data }, { colorType: 0, inputColorType: 0 });
  const source = `data:image/png;base64,${png.toString('base64')}`;
  return `<image x="${left}" y="${top}" width="${PANEL}" height="${PANEL}" href="${source}"/>`;
}

function draw(size, images) {
  const panels = Object.entries(images).map(([title, values], k) => {
    const left = GAP + k * (PANEL + GAP);
    return [text(left + PANEL / 2, 20, title), greyImage(left, 30, size, values)];
  });
  return svg(GAP + panels.length * (PANEL + GAP), 30 + PANEL + GAP, panels);
}

await runExample(
  import.meta.url,
  { meaning: 'pixels a side', usual: 128, least: 16 },
  async (solve, size) => {
    const { problem, prior, truth } = followUpScan(size);
    const plain = await solve({ ...problem, label: 'tomography, plain' });
    const nearest = await solve({ ...problem, nearestTo: prior, label: 'tomography, nearest the prior' });

    const row = (x) => ({
      'error, %': rounded((100 * distance(x, truth)) / norm(truth)),
      'distance from the prior': rounded(distance(x, prior)),
    });
    return {
      rows: {
        prior: row(prior),
        plain: { ...row(plain.x), seconds: rounded(plain.seconds) },
        nearest: { ...row(nearest.x), seconds: rounded(nearest.seconds) },
      },
      picture: draw(size, {
        Truth: truth,
        'Prior: an earlier scan': prior,
        [`${ANGLES} angles, plain solve`]: plain.x,
        [`${ANGLES} angles, nearest the prior`]: nearest.x,
      }),
    };
  },
);
