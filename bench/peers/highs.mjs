import { setFlagsFromString } from 'node:v8';
import loadHighs from 'highs';
import { forEachInRow } from '../../examples/common/arrays.mjs';
import { serve } from './serve.mjs';

// Straight to the optimising compiler.
setFlagsFromString('--no-liftoff');
const highs = await loadHighs();
let model;

function compressed(matrix, keep = () => true) {
  const [starts, indices, values] = [[0], [], []];
  for (let i = 0; i < matrix.rows; i++) {
    forEachInRow(matrix, i, (j, value) => {
      if (!keep(i, j)) return;
      indices.push(j);
      values.push(value);
    });
    starts.push(values.length);
  }
  return { starts, indices, values };
}

function build({ n, Q, c, lower, upper, C = { rows: 0 }, rowLower = [], rowUpper = [] }, cap) {
  model?.dispose();
  model = highs.createModel({
    numCols: n,
    numRows: C.rows,
    colCost: c,
    colLower: lower,
    colUpper: upper,
    rowLower,
    rowUpper,
    matrix: { format: 'csr', numRows: C.rows, numCols: n, ...compressed(C) },
    hessian: { format: 'triangular', dimension: n, ...compressed(Q, (i, j) => j >= i) },
  });
  model.options.set({ output_flag: false, qp_nullspace_limit: n, time_limit: cap });
  return () => {
    model.run();
    return model.getSolution().colValue;
  };
}

await serve({ name: 'highs', build });
