// Functions that put arrays together.
import { type Expression, shaped, showShape, sizeOf } from '../algebra/expression.js';
import { interleave, stack } from '../algebra/form.js';
import { refuse } from '../errors.js';
import { affine } from './arrays.js';
import { type Call, toExpression } from './definition.js';

function join(call: Call, axis: 0 | 1, parts: Expression[]): Expression {
  if (parts.length === 0) refuse(`${call.name} needs at least one array`);
  const whole = parts.reduce((total, part) => total + sizeOf(part.shape), 0);
  if (axis === 1 && parts.every((part) => part.shape.length < 2)) return shaped([whole], stack(parts));
  const across = ({ shape }: Expression) =>
    axis === 0 ? (shape.at(-1) ?? 1) : shape.length === 2 ? shape[0] : NaN;
  const length = across(parts[0]);
  const misfit = parts.findLast((part) => across(part) !== length);
  if (misfit)
    refuse(
      `${call.name} cannot join the shapes ${parts
        .slice(0, 6)
        .map((part) => showShape(part.shape))
        .join(', ')}`,
    );
  return axis === 0
    ? shaped([whole / length, length], stack(parts))
    : shaped([length, whole / length], interleave(length, parts));
}

/** In one list, or as arguments of their own. */
function partsOf(call: Call): Expression[] {
  const first = call.value('arrays');
  return (Array.isArray(first) && call.more.length === 0 ? first : [first, ...call.more]).map(toExpression);
}

function blockMatrix(call: Call): Expression {
  const rows = call.value('blocks');
  if (!Array.isArray(rows) || !rows.every(Array.isArray))
    refuse('bmat needs a list of lists, as in [[A, B], [C, D]]');
  const asMatrix = (x: Expression) => (x.shape.length === 2 ? x : shaped([1, sizeOf(x.shape)], x));
  return join(
    call,
    0,
    rows.map((row) => join(call, 1, row.map(toExpression).map(asMatrix))),
  );
}

export const JOIN_FUNCTIONS = [
  affine(
    'hstack(arrays, ...)',
    'Vectors end to end, or matrices side by side.',
    'hstack([x, 1, y])',
    (call) => join(call, 1, partsOf(call)),
  ),
  affine('vstack(arrays, ...)', 'Rows or matrices, one above the other.', 'vstack([X, y])', (call) =>
    join(call, 0, partsOf(call)),
  ),
  affine(
    'bmat(blocks)',
    'A matrix from rows of blocks. A vector counts as a row.',
    'bmat([[X, x[:, None]], [y, 1]])',
    blockMatrix,
  ),
];
