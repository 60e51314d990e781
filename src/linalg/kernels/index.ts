import { plainKernels } from './plain.js';
import type { Kernels } from './types.js';

export const kernels: Kernels = plainKernels;
