import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Imports run one way: bin → routes → jobs → src. */
const forbidImports = (folder, layers, modules = []) => ({
  files: [`${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [...layers.map((layer) => `**/${layer}/**`), ...modules] },
    ],
  },
});

const CORE = [
  ['bin', 'routes', 'jobs'],
  ['fastify', 'bullmq', 'ioredis', 'node:fs', 'node:http'],
];
const ENGINES = ['descent', 'direct', 'interior-point', 'splitting'];
/** The loop and what runs it. Only these may bring engines and the judge together. */
const LOOP = ['index', 'plan', 'answer', 'start', 'certificate'];

/** A part of `auto` that may import neither the folders `others`, nor the loop. */
const forbidInAuto = (folder, others) => {
  const { files, rules } = forbidImports(`src/methods/auto/${folder}`, [
    ...CORE[0],
    ...others,
    'nearest',
    'paper',
  ]);
  const [, { patterns }] = rules['no-restricted-imports'];
  const loop = { regex: `^(\\.\\./){${folder.split('/').length},}(auto/)?(${LOOP.join('|')})\\.js$` };
  return {
    files,
    rules: { 'no-restricted-imports': ['error', { patterns: [{ group: [...patterns, ...CORE[1]] }, loop] }] },
  };
};

export default tseslint.config(
  { ignores: ['dist', '**/generated'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { ...globals.node } } },
  forbidImports('dashboard', ['bin', 'routes', 'jobs', 'src']),
  forbidImports('routes', ['bin']),
  forbidImports('jobs', ['bin', 'routes']),
  forbidImports('src', ...CORE),
  ...ENGINES.map((engine) =>
    forbidInAuto(`engines/${engine}`, ['judge', 'presolve', ...ENGINES.filter((other) => other !== engine)]),
  ),
  forbidInAuto('judge', ENGINES),
  forbidInAuto('presolve', ['judge', ...ENGINES]),
);
