import { z } from 'zod';

interface Notes {
  description?: string;
  examples?: unknown[];
}

/** The schemas that become named components. */
export const components = z.registry<{ id: string }>();

export function named<Schema extends z.ZodType>(id: string, schema: Schema, notes: Notes = {}): Schema {
  z.globalRegistry.add(schema, { ...notes });
  components.add(schema, { id });
  return schema;
}

export const count = z.int().min(0);
export const time = z.string().meta({ format: 'date-time' });
export const nextPage = z.string().nullable().describe('Pass it as `cursor` for the next page. Null at the end.');

export const FieldError = named(
  'FieldError',
  z.object({
    pointer: z.string().describe('A JSON Pointer into the body; for a 400, "/" and the name of a parameter.'),
    message: z.string(),
    position: count.optional().describe('In a formula: where the fault starts, in UTF-16 code units from 0.'),
    length: count.optional().describe('In a formula: how far the fault reaches.'),
    choices: z.array(z.string()).optional().describe('For an upload: the sheets or members to choose from.'),
  }),
);
