// The least-norm nonnegative solution of x₀ + 2x₁ + 3x₂ = 1, which is (1, 2, 3)/14.

export const PROBLEM_EXAMPLE = {
  objective: [{ type: 'least-squares', A: [[1, 2, 3]], b: [1] }],
  constraints: [{ type: 'nonnegative' }],
  nearestTo: 0,
};

export const TRACE_EXAMPLE = { iteration: 2, objective: 0, residual: 0, seconds: 0.0004 };

export const SOLVE_EXAMPLE = {
  id: '0b5c1a52-6d0e-4c57-9a3f-2f1d7c8e4b90',
  status: 'completed',
  label: null,
  priority: 'normal',
  batch: null,
  dimension: 3,
  method: 'auto',
  attempts: 1,
  createdAt: '2026-01-05T09:30:00.000Z',
  startedAt: '2026-01-05T09:30:00.001Z',
  finishedAt: '2026-01-05T09:30:00.003Z',
  expiresAt: '2026-01-12T09:30:00.003Z',
  progress: TRACE_EXAMPLE,
  error: null,
  result: {
    outcome: 'optimal',
    message: 'Found the nearest minimiser.',
    objective: 0,
    residual: 0,
    infeasibility: 0,
    gap: 0,
    distance: 0.267261,
    distanceLowerBound: 0.267261,
    plan: { method: 'auto', steps: ['minimise', 'nearest'], reason: 'The problem has nearestTo.' },
    iterations: 2,
    evaluations: { objective: 4, gradient: 3, projection: 3 },
    seconds: 0.0005,
    warnings: [],
    x: [0.071429, 0.142857, 0.214286],
    variables: null,
    multipliers: [{ bounds: [0, 0, 0] }],
  },
};

export const BATCH_EXAMPLE = {
  label: 'lasso path',
  problem: { objective: [{ type: 'least-squares', b: [3, -1, 0.2] }, { type: 'l1' }] },
  overrides: [{ '/objective/1/weight': 0.1 }, { '/objective/1/weight': 2, label: 'strong penalty' }],
};

export const ERROR_EXAMPLE = {
  type: 'about:blank',
  title: 'Unprocessable Entity',
  status: 422,
  code: 'invalid-problem',
  detail: '/objective/0/b: has 3 entries but A has 2 rows',
  errors: [{ pointer: '/objective/0/b', message: 'has 3 entries but A has 2 rows' }],
  requestId: '7f0d6a0c-3b1e-4f7a-8c55-91b0e2d4a6c3',
};
