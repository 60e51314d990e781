// Writes a problem's matrices in the request's other forms.
import { range } from './arrays.js';

function nonzerosOf(rows) {
  return rows.map((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [{ i, j, value }])));
}

const FORMS = {
  dense: (rows) => ({ base64: Buffer.from(Float64Array.from(rows.flat()).buffer).toString('base64') }),
  csr(rows, random) {
    const byRow = nonzerosOf(rows).map((row) => random.shuffled(row));
    const entries = byRow.flat();
    let count = 0;
    const indptr = [0, ...byRow.map((row) => (count += row.length))];
    return { indptr, indices: entries.map(({ j }) => j), values: entries.map(({ value }) => value) };
  },
  coo(rows, random) {
    const halves = (entry) => range(2).map(() => ({ ...entry, value: entry.value / 2 }));
    const all = nonzerosOf(rows).flat();
    const entries = random.shuffled(all.flatMap((entry) => (random.chance(0.1) ? halves(entry) : [entry])));
    return {
      row: entries.map(({ i }) => i),
      col: entries.map(({ j }) => j),
      values: entries.map(({ value }) => value),
    };
  },
};

/** The request for a problem whose matrices are lists of rows. */
export function encode(problem, random) {
  const matrix = (rows) => {
    const format = rows && random.pick([null, null, 'dense', 'csr', 'coo']);
    return format
      ? { format, rows: rows.length, cols: rows[0].length, ...FORMS[format](rows, random) }
      : rows;
  };
  // A cap often names its own variables, within which its terms' indices count.
  const capFields = (terms) => {
    const isNested = terms.every(({ indices }) => indices) && random.chance(0.7);
    const own = isNested ? random.shuffled([...new Set(terms.flatMap(({ indices }) => indices))]) : undefined;
    const within = (term) => ({
      ...term,
      indices: own ? term.indices.map((j) => own.indexOf(j)) : term.indices,
    });
    return { indices: own, terms: terms.map(within).map(entry), unit: undefined };
  };
  const entry = (fields) => ({
    ...fields,
    ...(fields.terms && capFields(fields.terms)),
    A: matrix(fields.A),
    Q: matrix(fields.Q),
    weight: fields.weight === 1 ? undefined : fields.weight,
    total: fields.total === 1 ? undefined : fields.total,
    labels: fields.labels && random.chance(0.5) ? fields.labels.map((y) => Math.max(y, 0)) : fields.labels,
  });
  const request = {
    ...problem,
    objective: problem.objective.map(entry),
    constraints: problem.constraints.map(entry),
  };
  return JSON.parse(JSON.stringify(request));
}
