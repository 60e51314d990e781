// The sources import the compiled kernels, so a test run that skips `npm run build` still needs them.
export { buildKernels as setup } from '../../scripts/build-kernels.mjs';
