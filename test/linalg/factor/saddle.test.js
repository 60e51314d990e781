import { describe, expect, it, vi } from 'vitest';
import { Block, FreeVariables } from '../../../src/linalg/factor/block.js';
import { DenseDual } from '../../../src/linalg/factor/dense-dual.js';
import { DensePrimal } from '../../../src/linalg/factor/dense-primal.js';
import { saddleSolver } from '../../../src/linalg/factor/saddle.js';
import { SparseSaddle } from '../../../src/linalg/factor/sparse-saddle.js';
import { graphOf } from '../../../src/linalg/factor/sparse/graph.js';
import { fillsIn, hasDenseGram } from '../../../src/linalg/factor/sparse/expansion.js';
import { MinimumDegree } from '../../../src/linalg/factor/sparse/minimum-degree.js';
import { analyse } from '../../../src/linalg/factor/sparse/symbolic.js';
import { kernels } from '../../../src/linalg/kernels/index.js';
import { embed, identity, matrixFrom } from '../../../src/linalg/matrix.js';
import { withWorkspace } from '../../../src/linalg/workspace.js';
import * as support from './support.js';

const { denseData, gramOf, gridLaplacian, largestDifference, randomRows, seeded, sparseData } = support;
const numbers = (length, entry) => Float64Array.from({ length }, entry);

/** Multiplies a known solution out, and returns how far the solver lands from it. */
function solveError(solver, { dimension, quadratics, rows }, d, e, free, random) {
  const x = numbers(dimension, (_, j) => (free[j] ? random() - 0.5 : 0));
  const y = e.map((value) => (value === Infinity ? 0 : random() - 0.5));
  const top = d.map((value, j) => value * x[j]);
  const bottom = new Float64Array(e.length);
  for (const { Q, weight } of quadratics) Q.addTransposeTimes(x, top, weight);
  let offset = 0;
  for (const A of rows) {
    A.times(x, bottom.subarray(offset, offset + A.rows));
    A.addTransposeTimes(y.subarray(offset, (offset += A.rows)), top);
  }
  e.forEach((value, i) => (bottom[i] -= value === Infinity ? 7 : value * y[i]));
  solver.factor(d, e, free);
  solver.solve(top, bottom);
  return Math.max(largestDifference(x, top), largestDifference(y, bottom));
}

/** Factorises again and again with other free variables, and every third time with other rows. */
function expectToSolve(solver, blocks, random) {
  const rowCount = blocks.rows.reduce((total, A) => total + A.rows, 0);
  let e;
  [0.2, 0.4, 1, 0.7, 0, 0.9].forEach((share, round) => {
    if (round % 3 === 0) e = numbers(rowCount, () => (random() < 0.2 ? Infinity : 0.1 + random()));
    const d = numbers(blocks.dimension, () => 0.1 + random());
    const free = Uint8Array.from(d, () => random() < share);
    expect(solveError(solver, blocks, d, e, free, random)).toBeLessThan(1e-9);
  });
}

function backEndSolver(BackEnd, { dimension, quadratics, rows }) {
  let rowCount = 0;
  const coupled = rows.map((A) => new Block(A, (rowCount += A.rows) - A.rows));
  const weighted = quadratics.map(({ Q, weight }) => new Block(Q, 0, weight));
  const backEnd = new BackEnd({ dimension, rowCount, quadratics: weighted, rows: coupled });
  const variables = new FreeVariables(dimension);
  return {
    factor: (d, e, free) => (variables.choose(free), backEnd.factor(d, e, variables)),
    solve: (x, y) => backEnd.solve(x, y),
  };
}

function mixedBlocks(random, dimension, withQuadratics) {
  const some = Int32Array.from({ length: dimension >> 1 }, (_, k) => dimension - 1 - 2 * k);
  const rows = [
    matrixFrom(sparseData(randomRows(random, dimension, dimension, 3 / dimension))),
    matrixFrom(denseData(randomRows(random, 3, dimension))),
    embed(matrixFrom(denseData(randomRows(random, 4, some.length))), some, dimension),
    matrixFrom(sparseData(randomRows(random, 2, dimension, 0.6))),
  ];
  const quadratics = [sparseData, denseData].map((store) => ({
    Q: matrixFrom(store(gramOf(randomRows(random, dimension, dimension, 2 / dimension)))),
    weight: 0.5 + random(),
  }));
  return { dimension, quadratics: withQuadratics ? quadratics : [], rows };
}

describe('the estimate of memory', () => {
  const random = seeded(5);
  const wide = matrixFrom(denseData(randomRows(random, 200, 1500)));
  const tall = matrixFrom(denseData(randomRows(random, 600, 300)));
  const grid = matrixFrom(gridLaplacian(60));

  it.each([
    ['few rows', { dimension: 1500, quadratics: [], rows: [wide] }],
    ['few variables', { dimension: 300, quadratics: [], rows: [tall] }],
    ['a sparse factor', { dimension: 3600, quadratics: [{ Q: grid, weight: 1 }], rows: [] }],
  ])('is near the most that a factorisation reserves with %s', (_, blocks) => {
    withWorkspace(() => {
      const solver = saddleSolver(blocks);
      const estimate = solver.bytes(blocks.dimension);
      const { memory } = kernels;
      const [start, reserve] = [memory.mark(), memory.reserve.bind(memory)];
      let peak = 0;
      const spy = vi.spyOn(memory, 'reserve').mockImplementation((bytes) => {
        peak = Math.max(peak, memory.mark() + bytes - start);
        return reserve(bytes);
      });
      solver.factor(
        numbers(blocks.dimension, () => 1),
        numbers(blocks.rows[0]?.rows ?? 0, () => 1),
        null,
      );
      spy.mockRestore();
      expect(estimate / peak).toBeGreaterThan(0.8);
      expect(estimate / peak).toBeLessThan(1.6);
    });
  });
});

describe.each([DensePrimal, DenseDual, SparseSaddle])('$name', (BackEnd) => {
  it.each([2, 9, 60, 160])('solves mixed blocks on %i variables', (dimension) => {
    withWorkspace(() => {
      const random = seeded(dimension);
      const blocks = mixedBlocks(random, dimension, BackEnd !== DenseDual);
      expectToSolve(backEndSolver(BackEnd, blocks), blocks, random);
    });
  });
});

describe('saddleSolver', () => {
  it('folds selections and diagonal quadratics, however many variables there are', () => {
    const dimension = 20_000;
    const rows = [identity(dimension), embed(identity(2), Int32Array.of(5, 1), dimension)];
    const blocks = { dimension, quadratics: [{ Q: identity(dimension), weight: 2 }], rows };
    const solver = saddleSolver(blocks);
    expect(solver.analysisCost).toBe(0);
    expect(solver.cost(dimension)).toBeLessThan(100 * dimension);
    expectToSolve(solver, blocks, seeded(1));
  });

  it('solves a grid with a dense row', () => {
    withWorkspace(() => {
      const random = seeded(2);
      const quadratics = [{ Q: matrixFrom(gridLaplacian(90, 0)), weight: 1 }];
      const blocks = {
        dimension: 8100,
        quadratics,
        rows: [matrixFrom(denseData(randomRows(random, 1, 8100)))],
      };
      expectToSolve(saddleSolver(blocks), blocks, random);
    });
  });

  it('counts the pivots of a singular matrix, and stays finite', () => {
    const solver = saddleSolver({
      dimension: 2,
      quadratics: [{ Q: matrixFrom(denseData(gramOf([[1], [1]]))), weight: 1 }],
      rows: [],
    });
    expect(solver.factor(new Float64Array(2), new Float64Array(0), null)).toBe(1);
    const x = Float64Array.of(3, 3);
    solver.solve(x, null);
    expect(x[0] + x[1]).toBeCloseTo(3, 12);
  });
});

describe('ordering', () => {
  const partsOf = (data, offset = 0) => [{ data, offset, weight: 1 }];

  it('keeps the fill of a grid far below that of its band', () => {
    const { valueStart, panelCount } = analyse(10_000, partsOf(gridLaplacian(100, 0)));
    expect(valueStart[panelCount]).toBeLessThan(300_000);
  });

  it('tells rows that join most columns from a wide band', () => {
    const random = seeded(3);
    expect(hasDenseGram(sparseData(randomRows(random, 400, 200, 0.1)))).toBe(true);
    const band = Array.from({ length: 400 }, (_, i) =>
      Array.from({ length: 200 }, (_, j) => Number(i === 0 || j === 0 || Math.abs(j - i / 2) < 10)),
    );
    expect(hasDenseGram(sparseData(band))).toBe(false);
  });

  it('gives up at the limit on entries', () => {
    expect(new MinimumDegree(graphOf(10_000, partsOf(gridLaplacian(100, 0)))).run(50_000)).toBeNull();
  });

  it('tells random sparsity from a mesh without ordering either', () => {
    const random = seeded(3);
    const n = 40_000;
    const lists = Array.from({ length: n }, () =>
      [0, 1, 2, 3, 4, 5].map((k) => [6 * Math.floor((random() * n) / 6.1) + k, 1]),
    );
    expect(fillsIn(2 * n, partsOf(support.sparseFromLists(lists, n), n))).toBe(true);
    expect(fillsIn(n, partsOf(gridLaplacian(200, 0)))).toBe(false);
  });
});

it('holds variables of a large dense factor in several steps, and declines to hold too many', () =>
  withWorkspace(() => {
    const [n, random] = [530, seeded(5)];
    const A = matrixFrom({
      format: 'dense',
      rows: 600,
      cols: n,
      values: numbers(600 * n, () => random() - 0.5),
    });
    const blocks = { dimension: n, quadratics: [], rows: [A] };
    const solver = saddleSolver(blocks);
    const [d, e] = [numbers(n, () => 0.1), numbers(600, () => 1)];
    const free = Uint8Array.from(d, (_, j) => j !== 4);
    solver.factor(d, e, free);
    const kept = { factor() {}, solve: (x, y) => solver.solve(x, y) };
    const everyOther = (from, count) => Array.from({ length: count }, (_, k) => from + 2 * k);
    for (const held of [[0, 37, n - 1], everyOther(100, 70), [5]]) {
      expect(solver.hold(held)).toBe(true);
      for (const j of held) free[j] = 0;
      expect(solveError(kept, blocks, d, e, free, random)).toBeLessThan(1e-9);
    }
    expect(solver.hold(everyOther(301, 100))).toBe(false);
    expect(solveError(solver, blocks, d, e, free, random)).toBeLessThan(1e-9);
  }));

it.each([
  ['a dense', 12, 0.5],
  ['a crowded', 150, 0.1],
  ['a sparse', 400, 0.004],
])('reads %s matrix again when it varies, though it began as zeros', (_, dimension, density) => {
  withWorkspace(() => {
    const random = seeded(dimension);
    const A = matrixFrom(sparseData(randomRows(random, 2 * dimension, dimension, density)));
    const { values } = A.toSparse();
    const blocks = { dimension, quadratics: [], rows: [A], varying: [A] };
    const solver = saddleSolver(blocks);
    const [d, e] = [dimension, A.rows].map((length) => numbers(length, () => 0.1 + random()));
    for (const size of [0, 1, 2]) {
      values.forEach((_, p) => (values[p] = size * random()));
      expect(solveError(solver, blocks, d, e, new Uint8Array(dimension).fill(1), random)).toBeLessThan(1e-9);
    }
  });
});
