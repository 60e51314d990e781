export default { test: { include: ['test/package/*.test.js'], testTimeout: 60_000, hookTimeout: 600_000 } };
