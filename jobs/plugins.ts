import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { applyPlugin, builtInRegistry, type Registry } from '../src/catalog/registry.js';

/** The modules named by NEARPOINT_PLUGINS, a comma-separated list. */
export function pluginSpecifiers(setting: string | undefined): string[] {
  return (setting ?? '')
    .split(',')
    .map((specifier) => specifier.trim())
    .filter(Boolean);
}

/** A file, from the working directory; else a package installed there or beside Nearpoint. */
function locate(specifier: string): string {
  if (specifier.startsWith('file:')) return specifier;
  if (specifier.startsWith('.') || existsSync(specifier)) return pathToFileURL(resolve(specifier)).href;
  try {
    return pathToFileURL(createRequire(join(process.cwd(), 'index.js')).resolve(specifier)).href;
  } catch {
    return specifier;
  }
}

/** The built-in terms and sets, and those that the given modules register. */
export async function loadRegistry(specifiers: string[]): Promise<Registry> {
  const registry = builtInRegistry();
  for (const specifier of specifiers) {
    try {
      await applyPlugin(registry, await import(locate(specifier)));
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      throw new Error(`The plugin ${specifier} could not be loaded: ${reason}`, { cause });
    }
  }
  return registry;
}
