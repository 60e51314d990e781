import { z } from 'zod';

/** A query's values are text. */
export const integer = (min: number, max: number) => z.coerce.number().int().min(min).max(max);

export const flag = z.preprocess(
  (text) => (text === 'true' ? true : text === 'false' ? false : text),
  z.boolean(),
);

export const idParameter = z.object({ id: z.string().describe('As given when it was made.') });

export const waitParameter = z.coerce
  .number()
  .min(0)
  .max(60)
  .default(0)
  .describe('Hold the request for up to this many seconds, until the work ends.');

export const pageParameters = {
  limit: integer(1, 1000).default(50).describe('The most items on a page.'),
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, 'must be the `next` of an earlier page')
    .optional()
    .describe('The `next` of the page before.'),
};

export const idempotencyHeader = z.looseObject({
  'idempotency-key': z
    .string()
    .min(1)
    .max(255)
    .optional()
    .describe('Makes the request safe to repeat: the same key and body give the same work, made once.'),
});
