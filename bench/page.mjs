// docs/benchmarks.md. Only the text between a section's two markers is ever replaced.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { format } from 'prettier';
import { TIMING_RULE } from './timing.mjs';

const block = (name, text) => `<!-- generated: ${name} -->\n\n${text}\n\n<!-- end: ${name} -->`;

function method() {
  const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  const memory = Math.round(totalmem() / 2 ** 30);
  return `\`npm run bench\` measures and writes these tables; [bench/README.md](../bench/README.md) has its options.
Problems are seeded. Nearpoint's time is \`result.seconds\` at the default settings, set-up included, with nothing
kept between solves. ${TIMING_RULE}

Machine: ${cpus()[0].model} (${process.arch}), ${availableParallelism()} cores, ${memory} GiB, ${type()}.
Nearpoint ${version} on Node.js ${process.versions.node}.`;
}

/** `sections` maps names to Markdown. A section that the page lacks goes at its end. */
export async function writePage(path, sections) {
  let page = existsSync(path) ? readFileSync(path, 'utf8') : '# Benchmarks\n';
  for (const [name, text] of Object.entries({ method: method(), ...sections })) {
    const old = new RegExp(`<!-- generated: ${name} -->[^]*?<!-- end: ${name} -->`);
    page = old.test(page) ? page.replace(old, () => block(name, text)) : `${page}\n${block(name, text)}\n`;
  }
  writeFileSync(path, await format(page, { parser: 'markdown' }));
}
