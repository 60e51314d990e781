// A term, ½‖x − 1‖², that misbehaves on request.
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';

const TROUBLES = {
  none() {},
  nonconvex() {},
  'slow-check'() {},
  throw() {
    throw new Error('the plugin broke');
  },
  'throw-once'(marker) {
    if (existsSync(marker)) return;
    writeFileSync(marker, '');
    TROUBLES.throw();
  },
  exit: () => process.exit(7),
  hoard() {
    for (const kept = []; ;) kept.push(new Array(10_000).fill(kept.length));
  },
  hang() {
    for (;;);
  },
};

export default ({ z, defineTerm, identity }) => ({
  terms: [
    defineTerm({
      type: 'trouble',
      formula: '½‖x − 1‖²',
      description: 'Misbehaves on request.',
      fields: { kind: z.enum(Object.keys(TROUBLES)), marker: z.string().optional() },
      example: { dimension: 2, objective: [{ type: 'trouble', kind: 'none' }] },
      // Holds a reading thread until its marker is removed.
      check({ kind, marker }) {
        if (kind !== 'slow-check' || !existsSync(marker)) return;
        appendFileSync(marker, '.');
        while (existsSync(marker)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      },
      convexity: {
        field: 'kind',
        failure: 'is not convex',
        test: ({ kind }, budget) => (kind !== 'nonconvex' ? 'yes' : budget < 1e9 ? 'unknown' : 'no'),
      },
      build({ kind, marker }, n) {
        function evaluate(x, slope) {
          TROUBLES[kind](marker);
          for (let i = 0; i < n; i++) slope[i] = x[i] - 1;
          return slope.reduce((sum, value) => sum + (value * value) / 2, 0);
        }
        return { smooth: { A: identity(n), loss: { evaluate, infimum: 0 } } };
      },
    }),
  ],
});
