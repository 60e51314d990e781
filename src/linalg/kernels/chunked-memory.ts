import { KEPT_BYTES, outOfMemory, paddedSize } from './memory.js';
import type { KernelMemory } from './types.js';

export interface PageAdvice {
  /** Asks for huge pages, and returns the offset of the buffer's first whole cache line. */
  adopt(buffer: ArrayBuffer): number;
  /** Hands the buffer's pages back to the system now, without waiting for the garbage collector. It is then zero. */
  discard(buffer: ArrayBuffer): void;
  trimScratch(): void;
}

interface Chunk {
  buffer: ArrayBuffer;
  bytes: Uint8Array;
  start: number;
  /** From here on the chunk has never been handed out, so it is still zero. */
  untouched: number;
}

/** A mark is chunk·CHUNK_SPAN + offset. */
const CHUNK_SPAN = 2 ** 36;

const CHUNK_BYTES = 2 * KEPT_BYTES;
/** Each new buffer of that size sets off a full garbage collection, so a few stay on without their pages. */
const MOST_IDLE_CHUNKS = 8;

/** The native kernels' memory: a stack over ordinary buffers, whose pages cost nothing until they are used. */
export class ChunkedMemory implements KernelMemory {
  private readonly chunks: Chunk[] = [];
  private current = 0;
  private top: number;

  constructor(private readonly pages: PageAdvice) {
    this.chunks.push(this.newChunk(KEPT_BYTES));
    this.top = this.chunks[0].start;
  }

  get buffer(): ArrayBuffer {
    return this.chunks[this.current].buffer;
  }

  mark(): number {
    return this.current * CHUNK_SPAN + this.top;
  }

  release(mark: number): void {
    this.current = Math.floor(mark / CHUNK_SPAN);
    this.top = mark - this.current * CHUNK_SPAN;
  }

  reserve(bytes: number): number {
    const size = paddedSize(bytes);
    if (this.top + size > this.buffer.byteLength) this.advance(size);
    const chunk = this.chunks[this.current];
    const offset = this.top;
    this.top += size;
    if (offset < chunk.untouched) chunk.bytes.fill(0, offset, Math.min(offset + bytes, chunk.untouched));
    chunk.untouched = Math.max(chunk.untouched, this.top);
    return offset;
  }

  private advance(size: number): void {
    const next = this.current + 1;
    const spare = this.chunks.at(next);
    if (!spare || spare.start + size > spare.buffer.byteLength) {
      this.emptyFrom(next);
      this.chunks.splice(next, 0, this.newChunk(Math.max(size + 64, CHUNK_BYTES)));
    }
    this.current = next;
    this.top = this.chunks[next].start;
  }

  private newChunk(size: number): Chunk {
    try {
      const buffer = new ArrayBuffer(size);
      return { buffer, bytes: new Uint8Array(buffer), start: this.pages.adopt(buffer), untouched: 0 };
    } catch (cause) {
      throw outOfMemory(size, 'the system refused them', cause);
    }
  }

  private emptyFrom(first: number): void {
    if (first >= this.chunks.length) return;
    const idle = this.chunks.splice(first);
    for (const chunk of idle) {
      if (chunk.untouched > 0) this.pages.discard(chunk.buffer);
      chunk.untouched = 0;
    }
    this.chunks.push(...idle.filter(({ bytes }) => bytes.length === CHUNK_BYTES).slice(0, MOST_IDLE_CHUNKS));
  }

  trim(): void {
    this.emptyFrom(1);
    this.pages.trimScratch();
  }

  advise(buffer: ArrayBuffer): void {
    this.emptyFrom(this.current + 1);
    this.pages.adopt(buffer);
  }

  reaches(): boolean {
    return true;
  }
}
