import type { FastifyReply, FastifyRequest } from 'fastify';
import type { TaskSize } from '../jobs/intake/intake.js';
import { notFound } from '../jobs/refusal.js';
import { type Stored, storedSize } from '../jobs/store/blobs.js';
import { asBuffer, type Packed } from '../jobs/store/pack.js';
import type { FoundSolve } from '../jobs/store/solves.js';
import type { Context } from './context.js';

export const sizeOfStored = (stored: Stored): TaskSize => ({ bytes: storedSize(stored), isBounded: true });

export const sendJsonBytes = (reply: FastifyReply, json: Uint8Array) =>
  reply.type('application/json; charset=utf-8').send(asBuffer(json));

export function sendCsv(reply: FastifyReply, filename: string, csv: string | Uint8Array) {
  reply.type('text/csv; charset=utf-8').header('content-disposition', `attachment; filename="${filename}"`);
  return reply.send(typeof csv === 'string' ? csv : asBuffer(csv));
}

/** Whether `Accept` ranks this type above JSON. */
function prefers({ headers }: FastifyRequest, other: string): boolean {
  const quality = (type: string) => {
    const range = headers.accept?.split(',').find((range) => range.trim().toLowerCase().startsWith(type));
    return range ? Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1) : 0;
  };
  return quality(other) > quality('application/json');
}

export const prefersCsv = (request: FastifyRequest) => prefers(request, 'text/csv');

export async function loadStored({ store }: Context, tenant: string, stored: Stored): Promise<Packed> {
  const packed = await store.blobs.load(tenant, stored);
  if (!packed) throw notFound('solve');
  return packed;
}

export async function sendSolve(context: Context, reply: FastifyReply, { solve, vectors }: FoundSolve) {
  if (!vectors) return reply.send(solve);
  const { tenant } = reply.request;
  const input = { solve, vectors: await loadStored(context, tenant, vectors) };
  const size = sizeOfStored(vectors);
  if (!prefers(reply.request, 'multipart/form-data'))
    return sendJsonBytes(reply, await context.intake.run(tenant, 'renderSolve', input, size));
  const form = await context.intake.run(tenant, 'renderSolveForm', input, size);
  return reply.type(form.type).send(asBuffer(form.bytes));
}
