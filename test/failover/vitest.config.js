export default { test: { include: ['test/failover/*.test.js'], testTimeout: 180_000 } };
