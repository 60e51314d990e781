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

export default tseslint.config(
  { ignores: ['dist', '**/generated'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { ...globals.node } } },
  forbidImports('dashboard', ['bin', 'routes', 'jobs', 'src']),
  forbidImports('routes', ['bin']),
  forbidImports('jobs', ['bin', 'routes']),
  forbidImports('src', ['bin', 'routes', 'jobs'], ['fastify', 'bullmq', 'ioredis', 'node:fs', 'node:http']),
);
