// What a repeat under an Idempotency-Key must share with the first request.
import { createHash, type Hash } from 'node:crypto';

const BOUNDARY = /^multipart\/form-data\s*;.*boundary=(?:"([^"]+)"|([^\s;]+))/i;

/** A digest of a body as it arrives. A form's boundary is left out, since clients pick a new one each time. */
export class Fingerprint {
  private readonly hash: Hash;
  private readonly boundary: Buffer | null;
  /** The last bytes, which may be the start of a boundary. */
  private held: Buffer = Buffer.alloc(0);

  constructor(purpose: string, contentType = '') {
    this.hash = createHash('sha256').update(purpose);
    const [, quoted, bare] = BOUNDARY.exec(contentType) ?? [];
    this.boundary = (quoted ?? bare) ? Buffer.from(`--${quoted ?? bare}`, 'latin1') : null;
  }

  update(piece: Buffer): void {
    const { hash, boundary } = this;
    if (!boundary) return void hash.update(piece);
    let rest = this.held.length ? Buffer.concat([this.held, piece]) : piece;
    for (let at; (at = rest.indexOf(boundary)) >= 0; rest = rest.subarray(at + boundary.length))
      hash.update(rest.subarray(0, at)).update('--');
    const doubtful = rest.indexOf(boundary[0], Math.max(0, rest.length - boundary.length));
    const end = doubtful < 0 ? rest.length : doubtful;
    hash.update(rest.subarray(0, end));
    this.held = rest.subarray(end);
  }

  digest(): string {
    return this.hash.update(this.held).digest('hex');
  }
}
