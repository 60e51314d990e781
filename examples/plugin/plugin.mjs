// A term, a set and a function for formulas, each with the least that the solver needs. See docs/plugins.md.

/** @type {import('nearpoint').Plugin} */
export default function plugin({ z, field, defineTerm, defineSet, expand, matrixOrIdentity }) {
  const logCosh = defineTerm({
    type: 'log-cosh',
    formula: 'Σ log cosh(rᵢ), where r = Ax − b',
    description: 'A smooth, robust fit: ½r² for small errors and about |r| for large ones.',
    fields: {
      A: field.matrix('The data. Default: the identity.').optional(),
      b: field.vector('The target. Default: 0.', { per: 'row' }).optional(),
    },
    example: {
      objective: [{ type: 'log-cosh', A: [[1], [1], [1]], b: [1, 2, 30] }],
    },
    build(values, n) {
      const A = matrixOrIdentity(values.A, n);
      const b = expand(values.b ?? 0, A.rows);
      function evaluate(fitted, slope) {
        let sum = 0;
        for (let i = 0; i < b.length; i++) {
          const r = fitted[i] - b[i];
          slope[i] = Math.tanh(r);
          // cosh r = 1 + 2·sinh²(r/2) keeps the digits near 0; past 20 it is exp|r|/2 to rounding.
          sum += Math.abs(r) < 20 ? Math.log1p(2 * Math.sinh(r / 2) ** 2) : Math.abs(r) - Math.LN2;
        }
        return sum;
      }
      return { smooth: { A, loss: { evaluate, infimum: 0 } } };
    },
  });

  const discs = defineSet({
    type: 'discs',
    formula: '‖(x₂ₖ, x₂ₖ₊₁)‖₂ ≤ radius, for every k',
    description: 'Each pair of variables lies in a disc, such as forces of limited size in a plane.',
    fields: { radius: z.number().nonnegative().describe('The radius of every disc.') },
    example: {
      objective: [{ type: 'least-squares', b: [3, 4, 0.1, 0.2] }],
      constraints: [{ type: 'discs', radius: 1 }],
    },
    check(values, findings, n) {
      if (n % 2 !== 0) findings.error('', `needs an even number of variables, but has ${n}`);
    },
    build({ radius }, n) {
      function project(point, out) {
        for (let k = 0; k < n; k += 2) {
          const length = Math.hypot(point[k], point[k + 1]);
          const factor = length > radius ? radius / length : 1;
          out[k] = factor * point[k];
          out[k + 1] = factor * point[k + 1];
        }
      }
      // In a weighted space there is no direct formula, and null has the solver find the projection.
      return { projection: (weights) => (weights ? null : project) };
    },
  });

  const logCoshFunction = {
    name: 'log_cosh',
    description: 'log cosh x, for each entry.',
    term: { type: 'log-cosh' },
    entrywise: true,
    value: ([x]) => Math.abs(x) + Math.log1p(Math.exp(-2 * Math.abs(x))) - Math.LN2,
    monotonicity: 'magnitude',
    nonnegative: true,
  };

  return { terms: [logCosh], sets: [discs], functions: [logCoshFunction] };
}
