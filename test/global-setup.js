// The sources import the compiled kernels and the generated parser, so a run that skips `npm run build` needs them.
import { buildGrammar } from '../scripts/build-grammar.mjs';
import { buildKernels } from '../scripts/build-kernels.mjs';

export async function setup() {
  await buildKernels();
  await buildGrammar();
}
