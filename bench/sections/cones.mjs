import { compare } from '../specialists/compare.mjs';
import { CONE_FAMILIES } from '../specialists/families.mjs';
import { TIME_LIMIT } from '../specialists/ours.mjs';

export const families = CONE_FAMILIES;

const method = `This section and the next two follow the method above. A cone must hold to 1e-6 of the largest product in its
rows. Each peer runs at the loosest power of ten that passes the check, and Nearpoint at its defaults, for at most
${TIME_LIMIT} s. Ratios are Nearpoint's time over the fastest peer's, as geometric means. The WebAssembly columns are the
same solves with \`NEARPOINT_KERNEL=wasm\`.

- **ECOS** is native code, timed by its own clock for set-up and solve. It has no power cone.
- **Clarabel** is the WebAssembly build in the npm package cvxjs, so a native Clarabel would be faster.`;

export default (options) =>
  compare(
    { title: 'Cone programs', families, libraries: ['ECOS', 'Clarabel'], target: 0.7, method },
    options,
  );
