import { expect, test, vi } from 'vitest';
import { Recall, withRecall } from '../../src/linalg/recall.js';

const key = (...lists) => lists.map((list) => Int32Array.from(list));

test('a value is reused only within a series, and only for an equal key', () => {
  const recall = new Recall(() => 0);
  let made = 0;
  const get = (isOn, ...lists) => withRecall(isOn, () => recall.get(key(...lists), () => ++made));
  expect([get(false, [1, 2]), get(true, [1, 2]), get(true, [1, 2]), get(false, [1, 2])]).toEqual([
    1, 2, 2, 3,
  ]);
  expect([get(true, [1, 3]), get(true, [1], [2]), get(true, [1, 2], []), get(true, [1, 2])]).toEqual([
    4, 5, 6, 2,
  ]);
});

test('what is kept stays within a limit, and the oldest goes first', () => {
  const recall = new Recall((megabytes) => megabytes * 2 ** 20);
  const make = vi.fn((megabytes) => megabytes);
  withRecall(true, () =>
    [20, 40, 20, 40, 15, 15, 20].forEach((size) => recall.get(key([size]), () => make(size))),
  );
  expect(make.mock.calls.flat()).toEqual([20, 40, 40, 15, 20]);
});
