import { compare } from '../specialists/compare.mjs';
import { SEMIDEFINITE_FAMILIES } from '../specialists/families.mjs';

export const families = SEMIDEFINITE_FAMILIES;

const method = `**CSDP** is called as a library, on OpenBLAS with one thread. Reading its input file is not timed.`;

export default (options) =>
  compare({ title: 'Semidefinite programs', families, libraries: ['CSDP'], target: 1, method }, options);
