// What a repeat under an Idempotency-Key must share with the first request: a digest of its body as it arrives.
import { createCipheriv, createHash } from 'node:crypto';

export interface Fingerprint {
  update(piece: Buffer): void;
  digest(): string;
}

const BOUNDARY = /^multipart\/form-data\s*;.*boundary=(?:"([^"]+)"|([^\s;]+))/i;
const DASHES = Buffer.from('--');

/**
 * Leaves out the boundary, since clients pick a new one each time. The digest is GMAC with a fixed key, which is
 * several times as fast as SHA-256. It has only to catch a tenant's own mistakes, so it need not resist forgery.
 */
class FormFingerprint implements Fingerprint {
  private readonly mac = createCipheriv('aes-128-gcm', Buffer.alloc(16), Buffer.alloc(12));
  /** The last bytes, which may be the start of a boundary. */
  private held: Buffer = Buffer.alloc(0);

  constructor(
    purpose: string,
    private readonly boundary: Buffer,
  ) {
    this.mac.setAAD(Buffer.from(purpose));
  }

  update(piece: Buffer): void {
    const { mac, boundary } = this;
    let rest = this.held.length ? Buffer.concat([this.held, piece]) : piece;
    for (let at; (at = rest.indexOf(boundary)) >= 0; rest = rest.subarray(at + boundary.length))
      mac.setAAD(rest.subarray(0, at)).setAAD(DASHES);
    const doubtful = rest.indexOf(boundary[0], Math.max(0, rest.length - boundary.length));
    const end = doubtful < 0 ? rest.length : doubtful;
    mac.setAAD(rest.subarray(0, end));
    this.held = rest.subarray(end);
  }

  digest(): string {
    this.mac.setAAD(this.held).final();
    return this.mac.getAuthTag().toString('hex');
  }
}

export function fingerprintFor(purpose: string, contentType = ''): Fingerprint {
  const [, quoted, boundary = quoted] = BOUNDARY.exec(contentType) ?? [];
  if (boundary) return new FormFingerprint(purpose, Buffer.from(`--${boundary}`, 'latin1'));
  // Stored keys of every release hold this digest.
  const hash = createHash('sha256').update(purpose);
  return { update: (piece) => hash.update(piece), digest: () => hash.digest('hex') };
}
