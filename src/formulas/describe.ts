import type { Registry } from '../catalog/registry.js';
import type { FormulaFunction } from './functions/definition.js';
import { functionsOf } from './plugin.js';

export type FunctionEntry = { name: string } & Omit<FormulaFunction, 'apply'>;

export function describeFunctions(registry: Registry): FunctionEntry[] {
  return Array.from(functionsOf(registry), ([name, { signature, description, curvature, example }]) => ({
    name,
    signature,
    description,
    curvature,
    example,
  }));
}
