// The text form of a model in the dashboard's editor.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { faultsOf, readText, textOfModel } from '../../dashboard/model/notation.js';
import { errorsOf } from '../problem/helpers.js';

const FOLDER = new URL('../../examples/models/', import.meta.url);

test.each(readdirSync(FOLDER).filter((name) => name.endsWith('.json')))('%s survives being text', (name) => {
  const problem = JSON.parse(readFileSync(new URL(name, FOLDER), 'utf8'));
  const { problem: read, faults } = readText(textOfModel(problem));
  expect({ read, faults }).toEqual({ read: problem, faults: [] });
});

test('entries go on over lines, and remarks are left out', () => {
  const text = `variables: t:
minimize  square(t) # first
  + t
subject to
  x[1:] >=
    0
  top: t <= 1
data
  A: [[1, 2],
  [3, 4]]
settings
  label: "run #1"`;
  expect(readText(text).problem).toEqual({
    label: 'run #1',
    model: {
      variables: { t: [] },
      minimize: expect.stringMatching(/^square\(t\)\s+\+ t$/),
      subjectTo: { 'constraint 1': 'x[1:] >=\n    0', top: 't <= 1' },
      data: {
        A: [
          [1, 2],
          [3, 4],
        ],
      },
    },
  });
});

test.each([
  ['x: [2]', 'x: [2]', /Begin with a heading/],
  ['variables\n x: [2] whole', 'x: [2] whole', /Write a shape/],
  ['variables\n x: [2]\n x: [3]', 'x: [3]', /x is given twice/],
  ['variables\n x: [2, 3] psd', 'x: [2, 3] psd', /x\/shape must be \[n, n\]/],
  ['variables\n x: [2]\nsubject to\n x >= 0\n a/b: x[5] == 1', 'x[5]', /^the index 5 is outside/],
  ['variables\n x: [2]\nsettings\n stop: { "tolerance": 2 }', 'stop: { "tolerance": 2 }', /^stop\/tolerance/],
])('%j has a fault at %j', (text, marked, message) => {
  const reading = readText(text);
  const [fault] = reading.faults.length > 0 ? reading.faults : faultsOf(reading, errorsOf(reading.problem));
  expect([text.slice(fault.from, fault.to), fault.message]).toEqual([marked, expect.stringMatching(message)]);
});

test('a constraint whose name would not be read back keeps the model as JSON', () => {
  expect(textOfModel({ model: { variables: { x: [] }, subjectTo: { 'cap[0]': 'x <= 1' } } })).toBeNull();
});
