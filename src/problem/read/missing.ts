// "missing": "drop": the rows that lack a cell leave every field of a term that has an entry for each row.
import { z } from 'zod';
import { MATRIX_FORMS, VECTOR_FORMS } from '../../catalog/array-forms.js';
import type { FieldSchemas, FieldValues } from '../../catalog/definition.js';
import { assemble } from '../../formats/select/assemble.js';
import { missingCells } from '../../formats/select/index.js';
import { FormatError } from '../../formats/types.js';
import { counted, quotedList } from '../../formats/wording.js';
import { isMatrixData } from '../limits.js';
import type { JsonObject, ReadContext } from './context.js';
import { DROPPED, isDatasetForm, selectsMatrix } from './datasets.js';
import { rowVectors } from './plan.js';

/** A term with one of these gives its rows a meaning by their place, so that none can go. */
const LAYOUT_FIELDS = ['sizes', 'shape', 'size'];

const [MATRIX_FORM, VECTOR_FORM] = [z.object(MATRIX_FORMS.dataset), z.object(VECTOR_FORMS.dataset)];

/** Reads a term's fields. With `drops` unset, a missing cell is refused, with the advice to set it. */
export function readTermFields(
  reader: ReadContext,
  json: JsonObject,
  pointer: string,
  fields: FieldSchemas,
  drops: boolean,
): FieldValues | undefined {
  const canDrop =
    reader.datasets?.size && json.A !== undefined && !LAYOUT_FIELDS.some((name) => json[name] !== undefined);
  if (!canDrop) return reader.fields(json, pointer, fields, ['type']);
  const rowFields = ['A', ...rowVectors(fields)];
  const forms = rowFields.map((name) => ({ name, json: json[name], isMatrix: name === 'A' }));
  const found = drops ? findMissingRows(reader, forms, pointer) : null;
  if (found === undefined) return undefined;

  const marked = { ...json };
  for (const name of rowFields) {
    const form = json[name];
    if (isDatasetForm(form)) marked[name] = { ...form, [DROPPED]: found };
  }
  const values: FieldValues | undefined = reader.fields(marked, pointer, fields, ['type']);
  if (!values || !found) return values;
  for (const name of rowFields.filter(
    (name) => !isDatasetForm(json[name]) && typeof values[name] === 'object',
  ))
    values[name] = withoutRows(reader, values[name], found, `${pointer}/${name}`);
  return values;
}

/** A model's data. Formulas may pair the rows of any two arrays of equal length, so those lose the same rows. */
export function withMissingRowsMarked(
  reader: ReadContext,
  data: JsonObject,
  pointer: string,
  drops: boolean,
): JsonObject {
  const forms = Object.entries(data).flatMap(([name, json]) =>
    isDatasetForm(json) ? { name, json, isMatrix: selectsMatrix(reader, json) } : [],
  );
  const byLength = new Map<number | undefined, typeof forms>();
  for (const form of forms) {
    const length = drops ? missingIn(reader, form)?.marks.length : 0;
    byLength.set(length, [...(byLength.get(length) ?? []), form]);
  }
  const marked = { ...data };
  for (const group of byLength.values()) {
    const found = drops ? findMissingRows(reader, group, pointer) : null;
    for (const { name, json } of group) marked[name] = { ...json, [DROPPED]: found };
  }
  return marked;
}

interface RowForm {
  name: string;
  json: unknown;
  isMatrix: boolean;
}

/** Marks the rows that lack a cell in any of the forms, and warns of them. Null if none does. */
function findMissingRows(
  reader: ReadContext,
  forms: RowForm[],
  pointer: string,
): Uint8Array | null | undefined {
  const found = forms.flatMap((form) => {
    const cells = missingIn(reader, form);
    return cells ? { name: form.name, ...cells } : [];
  });
  const columns = [...new Set(found.flatMap(({ columns }) => columns))];
  if (columns.length === 0) return null;
  const [{ marks, name: first }] = found;
  for (const other of found) {
    if (other.marks.length !== marks.length)
      return reader.report.error(
        `${pointer}/${other.name}`,
        `has ${counted(other.marks.length, 'row')} but ${first} has ${marks.length}`,
      );
    other.marks.forEach((mark, row) => (marks[row] |= mark));
  }
  const count = marks.reduce((sum, mark) => sum + mark, 0);
  if (count === marks.length)
    return reader.report.error(pointer, `has no row left, since each lacks a cell in ${quotedList(columns)}`);
  reader.report.warning(
    `${pointer} leaves out ${counted(count, 'row')} of ${marks.length}, for missing cells in ${quotedList(columns)}`,
  );
  return marks;
}

/** A form that is wrong is reported when it is read. */
function missingIn({ datasets }: ReadContext, { json, isMatrix }: RowForm) {
  if (!isDatasetForm(json)) return undefined;
  const { data: form } = (isMatrix ? MATRIX_FORM : VECTOR_FORM).safeParse(json);
  const dataset = form && datasets?.get(form.id);
  try {
    return dataset && missingCells(dataset, form, isMatrix);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
  }
}

function withoutRows({ report }: ReadContext, value: unknown, dropped: Uint8Array, pointer: string): unknown {
  const count = isMatrixData(value) ? value.rows : (value as Float64Array).length;
  if (count !== dropped.length)
    return report.error(
      pointer,
      `has ${counted(count, 'row')} but the dataset, before any are left out, has ${dropped.length}`,
    );
  if (!isMatrixData(value)) return (value as Float64Array).filter((_, row) => !dropped[row]);
  const kept = Int32Array.from(dropped.keys()).filter((row) => !dropped[row]);
  return assemble(
    value,
    kept,
    Array.from({ length: value.cols }, (_, column) => ({ column, width: 1 })),
    false,
  );
}
