import { buffer } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import { asBuffer, overUnpackedLimit, startsWith } from './bytes.js';
import { FormatError, readingFile } from './types.js';
import { quoted } from './wording.js';

const MOST_ENTRIES = 10_000;
/** Folders, and what the Finder and Explorer leave in them. */
const NOT_DATA = /\/$|(?:^|\/)(?:__MACOSX\/|\.DS_Store$|\._|~\$|Thumbs\.db$|desktop\.ini$)/i;
const [STORED, DEFLATED] = [0, 8];

export const isZip = (bytes: Uint8Array) =>
  startsWith(bytes, 'PK\x03\x04') || startsWith(bytes, 'PK\x05\x06');

/** A zip archive, of which no more than `maxBytes` are unpacked in all. */
export class Archive {
  readonly names: string[];
  private unpacked = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
    private readonly maxBytes: number,
  ) {
    this.names = [...entries.keys()];
  }

  static open(bytes: Uint8Array, maxBytes: number): Promise<Archive> {
    return readingFile('zip archive', async () => {
      const zip = await fromBufferPromise(asBuffer(bytes));
      if (zip.entryCount > MOST_ENTRIES)
        throw new FormatError(`the archive has ${zip.entryCount} entries, over the limit of ${MOST_ENTRIES}`);
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry())
        if (!NOT_DATA.test(entry.fileName)) entries.set(entry.fileName, entry);
      return new Archive(zip, entries, maxBytes);
    });
  }

  /** In bytes, as it is packed. */
  get length(): number {
    return this.zip.fileSize;
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  /** yauzl stops a member that outgrows the size which it declares. */
  read(name: string): Promise<Buffer> {
    return readingFile('zip archive', async () => {
      const entry = this.entries.get(name);
      if (!entry) throw new FormatError(`the archive lacks ${quoted(name)}`);
      if (entry.isEncrypted()) throw new FormatError('the archive has a password; save it without one');
      if (![STORED, DEFLATED].includes(entry.compressionMethod))
        throw new FormatError(
          'the archive is compressed by a method other than deflate; unpack it, or use gzip',
        );
      this.unpacked += entry.uncompressedSize;
      if (this.unpacked > this.maxBytes) throw overUnpackedLimit(this.maxBytes);
      const content = await buffer(await this.zip.openReadStreamPromise(entry));
      if (crc32(content) !== entry.crc32) throw new Error(`${quoted(name)} fails its checksum`);
      return content;
    });
  }
}
