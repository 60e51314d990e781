import { loadNativeKernels } from './native.js';
import type { Kernels } from './types.js';
import { loadWasmKernels } from './wasm.js';

function chooseKernels(setting: string | undefined): Kernels {
  if (setting === 'wasm') return loadWasmKernels();
  if (setting && setting !== 'native') {
    throw new Error(`NEARPOINT_KERNEL must be "native" or "wasm", not "${setting}"`);
  }
  try {
    return loadNativeKernels();
  } catch (cause) {
    if (!setting) return loadWasmKernels();
    const reason = (cause as Error).message.split('\n')[0];
    throw new Error(`NEARPOINT_KERNEL is "native", but that kernel is not available: ${reason}`, { cause });
  }
}

/** The native kernels where they load, else the WebAssembly ones, unless NEARPOINT_KERNEL names one. */
export const kernels: Kernels = chooseKernels(process.env.NEARPOINT_KERNEL);
