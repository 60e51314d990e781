// The forms of REDIS_URL.
import type { RedisOptions } from 'ioredis';

const SENTINEL =
  /^redis(s?)\+sentinel:\/\/(?:([^:@/]*):([^@/]*)@)?([^@/?#]+)\/([^/?#]+)(?:\/(\d+))?(?:\?([^#]*))?$/;
const SENTINEL_PORT = 26379;

export const isSentinelUrl = (url: string) => SENTINEL.test(url);

/** redis+sentinel://[user:password@]host:port,host:port/name[/db][?sentinelUsername=…&sentinelPassword=…] */
export function sentinelOptions(url: string): RedisOptions {
  const [, tls, username, password, hosts, name, db, query] = SENTINEL.exec(url)!;
  const { sentinelUsername, sentinelPassword, ...others } = Object.fromEntries(new URLSearchParams(query));
  if (Object.keys(others).length > 0) throw new Error('Unknown option.');
  return {
    name: decodeURIComponent(name),
    sentinels: hosts.split(',').map((host) => {
      const { hostname, port } = new URL(`redis://${host}`);
      if (!hostname) throw new Error('No host.');
      return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || SENTINEL_PORT) };
    }),
    username: username && decodeURIComponent(username),
    password: password && decodeURIComponent(password),
    db: Number(db ?? 0),
    sentinelUsername,
    sentinelPassword,
    ...(tls && { tls: {}, sentinelTLS: {}, enableTLSForSentinelMode: true }),
  };
}

/** What is wrong with a REDIS_URL, without repeating any of it. */
export function redisUrlFault(url: string): string | null {
  if (new URLSearchParams(url.split('?')[1]).has('keyPrefix'))
    return 'must not have a keyPrefix; set NEARPOINT_REDIS_PREFIX';
  if (/^rediss?\+sentinel:/.test(url)) {
    try {
      sentinelOptions(url);
      return null;
    } catch {
      return 'must be redis+sentinel://[user:password@]host:port,host:port/name[/db], with no options but sentinelUsername and sentinelPassword';
    }
  }
  const isPlain =
    /^rediss?:\/\/[^\s#]+$/.test(url) && URL.canParse(url) && /^\/?\d*$/.test(new URL(url).pathname);
  if (isPlain || url.startsWith('/')) return null;
  return "must be redis://…, rediss://…, redis+sentinel://… (with the password percent-encoded) or a socket's path";
}
