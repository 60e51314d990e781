import type { z } from 'zod';
import type { FieldSchemas } from '../../catalog/definition.js';
import { type BulkKind, bulkKindOf } from '../../catalog/fields.js';

export interface FieldPlan {
  name: string;
  schema: z.ZodType;
  kind: BulkKind | undefined;
  /** What stands for the field where it is left out; null if it is required. */
  absent: { value: unknown } | null;
  /** Python's None may leave it unset. Not so for a number, since JavaScript and MATLAB write NaN as null. */
  takesNull: boolean;
}

const plans = new WeakMap<FieldSchemas, FieldPlan[]>();

/** The vectors with an entry for each row of `A`. */
export const rowVectors = (fields: FieldSchemas) =>
  planOfFields(fields).flatMap(({ name, kind }) =>
    kind?.kind === 'vector' && kind.per === 'row' ? name : [],
  );

/** What reading needs to know about some fields, worked out once. */
export function planOfFields(fields: FieldSchemas): FieldPlan[] {
  let plan = plans.get(fields);
  if (!plan) {
    plan = Object.entries(fields).map(([name, schema]) => {
      const { success, data } = schema.safeParse(undefined);
      const kind = bulkKindOf(schema);
      const takesNull = Boolean(kind) || ![0.5, 2].some((number) => schema.safeParse(number).success);
      return { name, schema, kind, absent: success ? { value: data } : null, takesNull };
    });
    plans.set(fields, plan);
  }
  return plan;
}
