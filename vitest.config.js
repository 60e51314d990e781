import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{js,ts}'],
    exclude: ['test/browser/**', 'test/failover/**', 'test/package/**', 'test/python/**'],
    globalSetup: ['test/global-setup.js'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
