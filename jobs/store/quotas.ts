import { Refusal } from '../refusal.js';

export interface Quotas {
  /** Solves that wait, over all tenants. */
  maxQueued: number;
  /** Solves of one tenant that wait or run. */
  maxTenantSolves: number;
  maxTenantBytes: number;
  retentionMs: number;
}

export type QuotaName = 'queue-full' | 'tenant-solves' | 'tenant-bytes' | 'redis-full';

export const redisFull = () => new Refusal('unavailable', 'Redis is full.');

export function quotaRefusal(
  name: QuotaName,
  quotas: Partial<Quotas> & Pick<Quotas, 'maxTenantBytes'>,
): Refusal {
  switch (name) {
    case 'redis-full':
      return redisFull();
    case 'queue-full':
      return new Refusal(
        'busy',
        `The queue is full: at most ${quotas.maxQueued} solves may wait (NEARPOINT_MAX_QUEUED).`,
        { retryAfterSeconds: 5 },
      );
    case 'tenant-solves':
      return new Refusal(
        'quota-exceeded',
        `You may have at most ${quotas.maxTenantSolves} unfinished solves (NEARPOINT_MAX_TENANT_SOLVES).`,
        { retryAfterSeconds: 5 },
      );
    case 'tenant-bytes':
      return new Refusal(
        'quota-exceeded',
        `You may store at most ${quotas.maxTenantBytes / 2 ** 20} MB (NEARPOINT_MAX_TENANT_MB), ` +
          'with the room that unfinished solves need for their results. ' +
          'Delete solves or datasets that you no longer need.',
        { retryAfterSeconds: 60 },
      );
  }
}
