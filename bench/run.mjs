import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { InvalidArgumentError, program } from 'commander';
import { format } from 'prettier';
import { writePage } from './page.mjs';

// A section's default export measures, and gives its paragraphs of Markdown, or null if the options select nothing
// in it. A section with families of problems exports them as `families`.
const SECTIONS = {};
for (const file of readdirSync(new URL('sections/', import.meta.url)).sort()) {
  SECTIONS[file.replace('.mjs', '')] = await import(`./sections/${file}`);
}
const PAGE = fileURLToPath(new URL('../docs/benchmarks.md', import.meta.url));

const listOf = (choices) => (text) => {
  const names = text.split(',');
  if (names.every((name) => choices.includes(name))) return names;
  throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
};

const sectionNames = Object.keys(SECTIONS);
const withFamilies = sectionNames.filter((name) => SECTIONS[name].families);
const familyNames = withFamilies.flatMap((name) => SECTIONS[name].families.map((family) => family.name));
const options = program
  .name('npm run bench --')
  .description('Measures Nearpoint. Writes docs/benchmarks.md, unless --family, --quick or --ours is given.')
  .option('--only <sections>', `some of: ${sectionNames.join(', ')}`, listOf(sectionNames))
  .option('--family <names>', `some of: ${familyNames.join(', ')}`, listOf(familyNames))
  .option('--quick', 'the smallest sizes only')
  .option('--ours', "run Nearpoint alone, against the peers' last results")
  .parse()
  .opts();

const isTrial = options.family || options.quick || options.ours;
for (const name of options.only ?? (options.family || options.ours ? withFamilies : sectionNames)) {
  const started = process.uptime();
  const text = (await SECTIONS[name].default(options))?.join('\n\n');
  if (!text) continue;
  console.log(`\n${await format(text, { parser: 'markdown' })}`);
  console.error(`${name} took ${Math.round(process.uptime() - started)} s.`);
  if (!isTrial) await writePage(PAGE, { [name]: text });
}
if (!isTrial) console.error(`Wrote ${PAGE} after ${Math.round(process.uptime())} s.`);
