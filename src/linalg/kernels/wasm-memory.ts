import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { KEPT_BYTES, outOfMemory, paddedSize } from './memory.js';
import type { KernelArray, KernelMemory } from './types.js';

const PAGE = 65536;
const MAX_PAGES = 65536;
/** Address 0 means null. */
const BOTTOM = 64;

/** Shared memory, because growing it leaves earlier views attached. */
const newMemory = () => new WebAssembly.Memory({ initial: 16, maximum: MAX_PAGES, shared: true });

let collectGarbage: (() => void) | undefined;

/** The WebAssembly kernels' memory, which also stages arrays from elsewhere for the length of one call. */
export class WasmMemory implements KernelMemory {
  linear = newMemory();
  buffer: ArrayBufferLike = this.linear.buffer;
  /** Each growth gives the same bytes a new buffer object. */
  private buffers = new Set([this.buffer]);
  private bytes = new Uint8Array(this.buffer);
  private top = BOTTOM;
  /** From here on the memory has never been handed out, so it is still zero. */
  private untouched = BOTTOM;
  private staged: { array: KernelArray; copy: KernelArray; written: boolean }[] = [];
  private replacement: NodeJS.Timeout | null = null;

  constructor(private readonly onReplace: () => void) {}

  mark(): number {
    return this.top;
  }

  release(mark: number): void {
    this.top = mark;
    if (this.staged.length > 0) this.staged = [];
  }

  reserve(bytes: number): number {
    const { untouched } = this;
    const offset = this.reserveUnzeroed(bytes);
    if (offset < untouched) this.bytes.fill(0, offset, Math.min(offset + bytes, untouched));
    return offset;
  }

  reserveUnzeroed(bytes: number): number {
    const offset = this.top;
    const end = offset + paddedSize(bytes);
    if (end >= this.bytes.length) this.grow(end, bytes);
    this.top = end;
    this.untouched = Math.max(this.untouched, end);
    return offset;
  }

  private grow(end: number, wanted: number): void {
    const pages = this.bytes.length / PAGE;
    try {
      this.linear.grow(Math.max(Math.floor(end / PAGE) + 1, Math.min(2 * pages, MAX_PAGES)) - pages);
    } catch (cause) {
      const reason = end >= MAX_PAGES * PAGE ? 'WebAssembly holds at most 4 GiB' : 'the system refused them';
      throw outOfMemory(wanted, reason, cause);
    }
    this.viewLinear();
  }

  private viewLinear(): void {
    this.buffers.add((this.buffer = this.linear.buffer));
    this.bytes = new Uint8Array(this.buffer);
  }

  /** WebAssembly memory cannot shrink, so a large one is replaced once the thread is back in its event loop. */
  trim(): void {
    if (this.untouched > KEPT_BYTES) this.replacement ??= setTimeout(() => this.replace()).unref();
  }

  private replace(): void {
    this.replacement = null;
    this.linear = newMemory();
    this.buffers = new Set();
    this.viewLinear();
    this.untouched = BOTTOM;
    this.onReplace();
    // An idle thread would never collect the old memory by itself.
    if (!collectGarbage) setFlagsFromString('--expose-gc');
    collectGarbage ??= runInNewContext('gc') as () => void;
    collectGarbage();
  }

  reaches(array: KernelArray): boolean {
    return this.buffers.has(array.buffer);
  }

  /** The array's address, or that of a copy which lasts until the end of the enclosing `call`. */
  address(array: KernelArray | null, written = false): number {
    if (array === null) return 0;
    if (this.reaches(array)) return array.byteOffset;
    let entry = this.staged.find((staged) => staged.array === array);
    if (!entry) {
      const offset = this.reserveUnzeroed(array.byteLength);
      const View = array instanceof Int32Array ? Int32Array : Float64Array;
      entry = { array, copy: new View(this.buffer as ArrayBuffer, offset, array.length), written };
      entry.copy.set(array);
      this.staged.push(entry);
    }
    entry.written ||= written;
    return entry.copy.byteOffset;
  }

  /** Runs one kernel, then copies back the staged arrays that it wrote and releases its scratch space. */
  call<T>(kernel: () => T): T {
    const mark = this.top;
    try {
      const result = kernel();
      for (const { array, copy, written } of this.staged) if (written) array.set(copy);
      return result;
    } finally {
      this.release(mark);
      if (mark === BOTTOM) this.trim();
    }
  }
}
