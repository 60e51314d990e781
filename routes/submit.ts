import type { FastifyReply, FastifyRequest } from 'fastify';
import { sizeOfProblem } from '../jobs/intake/intake.js';
import type { Sender } from '../jobs/store/submissions.js';
import type { Solve } from '../jobs/store/records.js';
import type { Context } from './context.js';
import { fingerprintFor } from './fingerprint.js';
import type { Wait } from './waits.js';

export interface Submitted {
  /** Of the solve or the batch. */
  id: string;
  /** As they were stored; null when the request was a repeat. */
  solves: Solve[] | null;
  wait: Wait;
}

/** Reads, checks, stores and queues the body of a request, unless its Idempotency-Key has been seen. */
export async function submit(
  { store, intake, bodies, waits }: Context,
  reply: FastifyReply,
  task: 'prepareSolve' | 'prepareBatch',
  waitSeconds: number,
): Promise<Submitted> {
  const request: FastifyRequest = reply.request;
  const key = request.headers['idempotency-key'] as string | undefined;
  const hash = key ? fingerprintFor(task, request.headers['content-type']) : undefined;
  const body = await bodies.read(request, reply, hash);
  const idempotency = key && hash ? { key, fingerprint: hash.digest() } : undefined;
  const sender: Sender = { tenant: request.tenant, requestId: request.id, idempotency };
  const repeat = (id: string): Submitted => {
    reply.header('idempotency-replayed', 'true');
    return { id, solves: null, wait: waits.open(reply, id, waitSeconds) };
  };

  // A repeat is answered even if what its problem refers to has gone since.
  const earlier = await store.submissions.findEarlier(sender, task === 'prepareBatch' ? 'batch' : 'solve');
  if (earlier) return repeat(earlier);
  const size = sizeOfProblem(body);
  size.isBounded &&= task === 'prepareSolve';
  const submission = await intake.run(request.tenant, task, body, size);
  const { id } = submission.batch ?? submission.solves[0];
  const wait = waits.open(reply, id, waitSeconds);
  const receipt = await store.submissions.submit(sender, submission);
  return 'repeatOf' in receipt ? repeat(receipt.repeatOf) : { id, solves: receipt.solves, wait };
}
