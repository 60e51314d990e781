// A parallel-beam scan of the square [−1, 1]², cut into size × size pixels, row-major from the top left.
import { sparseMatrix, vectorOf } from '../common/arrays.mjs';

/** A section through a head, after Shepp and Logan's. Each ellipse adds its density to what lies under it. */
export const ANATOMY = [
  { x: 0, y: 0, width: 0.72, height: 0.9, tilt: 0, density: 1 },
  { x: 0, y: -0.01, width: 0.66, height: 0.83, tilt: 0, density: -0.65 },
  { x: -0.2, y: 0.05, width: 0.12, height: 0.36, tilt: 0.3, density: -0.25 },
  { x: 0.2, y: 0.05, width: 0.1, height: 0.3, tilt: -0.3, density: -0.25 },
  { x: 0, y: 0.52, width: 0.2, height: 0.13, tilt: 0, density: 0.2 },
  { x: -0.12, y: -0.62, width: 0.05, height: 0.03, tilt: 0, density: 0.3 },
  { x: 0, y: -0.62, width: 0.025, height: 0.025, tilt: 0, density: 0.3 },
  { x: 0.09, y: -0.62, width: 0.025, height: 0.05, tilt: 0, density: 0.3 },
];

export const LESION = { x: 0.36, y: -0.42, width: 0.12, height: 0.09, tilt: 0.6, density: 0.45 };

export function phantom(size, ellipses) {
  const centre = (k) => (2 * k + 1) / size - 1;
  return vectorOf(size * size, (pixel) => {
    const [x, y] = [centre(pixel % size), -centre(Math.floor(pixel / size))];
    return ellipses.reduce((total, shape) => total + (covers(shape, x, y) ? shape.density : 0), 0);
  });
}

function covers({ x, y, width, height, tilt }, pointX, pointY) {
  const along = (pointX - x) * Math.cos(tilt) + (pointY - y) * Math.sin(tilt);
  const across = (pointY - y) * Math.cos(tilt) - (pointX - x) * Math.sin(tilt);
  return Math.hypot(along / width, across / height) <= 1;
}

/**
 * A row per ray, `size` rays per angle. A ray crosses one line of pixels at a time, and its length there
 * is shared between the two nearest pixels (Joseph's method).
 */
export function projector(size, angles) {
  const middle = (size - 1) / 2;
  return sparseMatrix(angles * size, size * size, (ray, add) => {
    const angle = (Math.PI * (Math.floor(ray / size) + 0.5)) / angles;
    const offset = (ray % size) - middle;
    const steep = Math.abs(Math.cos(angle)) >= Math.abs(Math.sin(angle));
    const [major, minor] = steep ? [Math.cos(angle), Math.sin(angle)] : [Math.sin(angle), Math.cos(angle)];
    const length = 2 / size / Math.abs(major);
    for (let line = 0; line < size; line++) {
      const position = middle + (offset - (line - middle) * minor) / major;
      for (const k of [Math.floor(position), Math.floor(position) + 1]) {
        const share = 1 - Math.abs(position - k);
        if (k >= 0 && k < size && share > 1e-9)
          add(steep ? line * size + k : k * size + line, share * length);
      }
    }
  });
}
