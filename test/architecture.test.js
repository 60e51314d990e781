import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { ESLint } from 'eslint';
import { describe, expect, it } from 'vitest';

/** The built files that a built file loads; types have left no trace in them. */
function importsOf(file) {
  const specifiers = readFileSync(file, 'utf8').matchAll(
    /^(?:import|export)\b[^;]*?from ['"](\.[^'"]+)['"]/gm,
  );
  return [...specifiers].map(([, path]) => resolve(dirname(file), path)).filter(existsSync);
}

function circlesFrom(file, path = [], done = new Set()) {
  if (path.includes(file))
    return [[...path.slice(path.indexOf(file)), file].map((each) => relative('dist', each))];
  if (done.has(file)) return [];
  done.add(file);
  return importsOf(file).flatMap((next) => circlesFrom(next, [...path, file], done));
}

describe('imports', () => {
  it.each(['src/index.js', 'bin/nearpoint.js', 'bin/service.js'])('form no circle from %s', (entry) => {
    expect(circlesFrom(resolve('dist', entry))).toEqual([]);
  });

  it.each([
    ['engines/descent/new.ts', '../interior-point/index.js'],
    ['engines/splitting/new.ts', '../../judge/index.js'],
    ['engines/direct/new.ts', '../../index.js'],
    ['judge/new.ts', '../engines/descent/index.js'],
    ['presolve/new.ts', '../plan.js'],
  ])('are refused from %s to %s', async (file, target) => {
    const filePath = `src/methods/auto/${file}`;
    const [{ messages }] = await new ESLint().lintText(`export * from '${target}';\n`, { filePath });
    expect(messages.map(({ ruleId }) => ruleId)).toEqual(['no-restricted-imports']);
  });
});
