import { fileURLToPath } from 'node:url';
import { InvalidArgumentError, program } from 'commander';
import { format } from 'prettier';
import { writePage } from './page.mjs';
import { FAMILIES } from './problems/families.mjs';
import { NEAREST_FAMILIES } from './problems/many-minimisers.mjs';
import { coresSection } from './sections/cores.mjs';
import { kernelsSection } from './sections/kernels.mjs';
import { nearestSection } from './sections/nearest.mjs';
import { peersSection } from './sections/peers.mjs';
import { scalingSection } from './sections/scaling.mjs';
import { serviceSection } from './sections/service.mjs';

/** Each measures, and gives its paragraphs of Markdown, or null if the options select nothing in it. */
const SECTIONS = {
  peers: peersSection,
  nearest: nearestSection,
  kernels: kernelsSection,
  cores: coresSection,
  scaling: scalingSection,
  service: serviceSection,
};
const WITH_FAMILIES = ['peers', 'nearest'];
const PAGE = fileURLToPath(new URL('../docs/benchmarks.md', import.meta.url));

const listOf = (choices) => (text) => {
  const names = text.split(',');
  if (names.every((name) => choices.includes(name))) return names;
  throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
};

const sectionNames = Object.keys(SECTIONS);
const familyNames = [...FAMILIES, ...NEAREST_FAMILIES].map(({ name }) => name);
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
for (const name of options.only ?? (options.family || options.ours ? WITH_FAMILIES : sectionNames)) {
  const text = (await SECTIONS[name](options))?.join('\n\n');
  if (!text) continue;
  console.log(`\n${await format(text, { parser: 'markdown' })}`);
  if (!isTrial) await writePage(PAGE, { [name]: text });
}
if (!isTrial) console.error(`Wrote ${PAGE} after ${Math.round(process.uptime())} s.`);
