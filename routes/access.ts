// Who may call /v1, as which tenant, and how often.
import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../jobs/refusal.js';
import type { Store } from '../jobs/store/store.js';

export interface ApiKey {
  tenant: string;
  key: string;
}

export interface AccessSettings {
  apiKeys: ApiKey[];
  corsOrigins: string[];
  allowedHosts: string[];
  /** Per tenant; 0 is no limit. */
  requestsPerMinute: number;
}

/** Owns everything while there are no keys. */
const DEFAULT_TENANT = 'default';

const sha256 = (text: string) => createHash('sha256').update(text).digest();

/** Compares digests, and all of them, so that the time taken says nothing of any key. */
function tenantByKey(apiKeys: ApiKey[]): (request: FastifyRequest) => string {
  const known = apiKeys.map(({ tenant, key }) => ({ tenant, digest: sha256(key) }));
  return ({ headers }) => {
    const key = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (!key) throw new Refusal('unauthorized', 'Send an API key, as "Authorization: Bearer KEY".');
    const digest = sha256(key);
    const [match] = known.filter((candidate) => timingSafeEqual(candidate.digest, digest));
    if (!match) throw new Refusal('unauthorized', 'This API key is not known.');
    return match.tenant;
  };
}

/** A page can point a name of its own at this machine. It cannot own an address or a name without a dot. */
function isOurName(hostname: string, { allowedHosts }: AccessSettings): boolean {
  const name = hostname.toLowerCase().replace(/^\[(.*)\]$/, '$1');
  return !name.includes('.') || isIP(name) > 0 || name.endsWith('.localhost') || allowedHosts.includes(name);
}

function isFromAnotherSite({ headers }: FastifyRequest, { corsOrigins }: AccessSettings): boolean {
  const { origin, host, 'sec-fetch-site': site } = headers;
  if (origin && corsOrigins.includes(origin)) return false;
  if (site) return site !== 'same-origin' && site !== 'none';
  return origin !== undefined && origin.replace(/^https?:\/\//, '') !== host;
}

/** With no key to tell users from the web pages that they have open, a request's origin has to. */
function tenantWithoutKeys(settings: AccessSettings): (request: FastifyRequest) => string {
  return (request) => {
    if (!isOurName(request.hostname, settings))
      throw new Refusal('forbidden', 'Without API keys, this host name must be in NEARPOINT_ALLOWED_HOSTS.');
    if (isFromAnotherSite(request, settings))
      throw new Refusal('forbidden', 'A page of another origin must be in NEARPOINT_CORS_ORIGINS.');
    return DEFAULT_TENANT;
  };
}

export function admitRequests(settings: AccessSettings, store: Store) {
  const { apiKeys, requestsPerMinute: limit } = settings;
  const tenantOf = apiKeys.length > 0 ? tenantByKey(apiKeys) : tenantWithoutKeys(settings);
  return async (request: FastifyRequest, reply: FastifyReply): Promise<void> => {
    reply.header('cache-control', 'no-store');
    request.tenant = tenantOf(request);
    if (limit === 0) return;
    const { requests, resetSeconds } = await store.countRequest(request.tenant);
    if (requests <= limit) return;
    throw new Refusal('rate-limited', `You may send ${limit} requests a minute (NEARPOINT_RATE_LIMIT).`, {
      retryAfterSeconds: resetSeconds,
    });
  };
}
