// The text of docs/catalog.md, from the body of /v1/catalog.
import { format } from 'prettier';

const COMMON_FIELDS = ['type', 'name', 'weight', 'indices'];

const ARRAY_KINDS = {
  Matrix: 'matrix',
  Vector: 'vector',
  NumberOrVector: 'number or vector',
  Bound: 'bound',
  Term: 'term',
};
const RANGES = { exclusiveMinimum: '>', minimum: '≥', exclusiveMaximum: '<', maximum: '≤' };

const INTRODUCTION = `# Catalog

The terms, sets and methods that a problem can use. \`GET /v1/catalog\` gives the same entries with their JSON
Schemas, and those of any [plugins](plugins.md). Each example is a whole problem, ready to submit.
\`npm run catalog\` generates this page from the registry.

[Problems](problems.md) describes matrices, vectors and bounds, and the fields left out below: every term takes
\`weight\` and \`indices\`, and every set takes \`indices\`. \`nuclear-ball\`, and \`psd\` without \`A\`, need equal
weights on their variables in a weighted \`space\`.`;

const FUNCTIONS = `For [formulas](formulas.md). In the examples, x and y are vectors of 3 entries, X is a 3×3 matrix, and S is a
constant positive definite one.`;

const nameOf = (entry) => entry.type ?? entry.name;
const cell = (text) => text.replaceAll('|', '\\|');
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');

function kindOf(schema) {
  if (schema.$ref) return ARRAY_KINDS[schema.$ref.split('/').pop()];
  if (schema.anyOf) return schema.anyOf.map(kindOf).join(' or ');
  if (schema.type === 'array' && schema.items) return `list of ${kindOf(schema.items)}s`;
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(' or ');
  if (schema.prefixItems) return `[${schema.prefixItems.map(kindOf).join(', ')}]`;
  const limits = Object.entries(RANGES).filter(([key]) => key in schema);
  return `${schema.type} ${limits.map(([key, sign]) => `${sign} ${schema[key]}`).join(' and ')}`.trim();
}

function entrySection(entry) {
  const { properties, required } = entry.schema;
  const rows = Object.entries(properties)
    .filter(([name]) => !COMMON_FIELDS.includes(name))
    .map(([name, field]) => [
      `\`${name}\``,
      kindOf(field),
      required.includes(name) ? 'yes' : '',
      field.description,
    ]);
  return [
    `### ${nameOf(entry)}`,
    `\`${entry.formula}\``,
    entry.description,
    ...(rows.length > 0 ? [table(['Field', 'Kind', 'Required', 'Meaning'], rows)] : []),
    `\`\`\`json\n${JSON.stringify(entry.example).replaceAll('[{', '[\n{')}\n\`\`\``,
  ];
}

const functionRow = ({ signature, curvature, description, example }) => [
  `\`${signature}\``,
  curvature,
  description,
  `\`${example}\``,
];

export function catalogPage({ objectives, constraints, methods, functions }) {
  const groups = Object.entries({ Terms: objectives, Sets: constraints, Methods: methods });
  const link = (entry) => `[${nameOf(entry)}](#${nameOf(entry)})`;
  const blocks = [
    INTRODUCTION,
    groups.map(([title, entries]) => `- ${title}: ${entries.map(link).join(', ')}`).join('\n'),
    ...groups.flatMap(([title, entries]) => [`## ${title}`, ...entries.flatMap(entrySection)]),
    '## Functions',
    FUNCTIONS,
    table(['Function', 'Curvature', 'Value', 'Example'], functions.map(functionRow)),
  ];
  return format(blocks.join('\n\n'), { parser: 'markdown', printWidth: 110 });
}
