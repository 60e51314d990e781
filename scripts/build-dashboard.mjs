// Bundles dashboard/ into dist/dashboard/: a page, a script, a style sheet, an icon and the licences.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

export async function buildDashboard() {
  const { metafile } = await build({
    entryPoints: [
      { in: 'dashboard/main.ts', out: 'dashboard' },
      { in: 'dashboard/styles/index.css', out: 'dashboard' },
      { in: 'dashboard/index.html', out: 'index' },
      { in: 'dashboard/icon.svg', out: 'icon' },
    ],
    outdir: 'dist/dashboard',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    metafile: true,
  });
  const packages = Object.keys(metafile.inputs).map(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0],
  );
  writeFileSync(
    'dist/dashboard/licenses.txt',
    [...new Set(packages)].filter(Boolean).map(licenceOf).join('\n\n'),
  );
}

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
}
