import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{js,ts}'],
    exclude: ['test/browser/**', 'test/failover/**', 'test/package/**', 'test/python/**'],
    globalSetup: ['test/global-setup.js'],
    // The service's tests mostly wait, so two cores can keep two workers busy.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
