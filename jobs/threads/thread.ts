import { Worker } from 'node:worker_threads';
import { messageOf, Refusal } from '../refusal.js';
import { type FromThread, movableBuffers, type ToThread } from './protocol.js';

export interface ThreadOptions {
  /** A module that calls `serveTasks`. */
  entry: URL;
  data: object;
  heapMb: number;
  /** For new objects. Default: V8's own, about 48. */
  youngHeapMb?: number;
}

export interface TaskListeners {
  onNote?(note: unknown): void;
  answer?(question: unknown): Promise<unknown>;
}

interface Pending extends TaskListeners {
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

export class OutOfMemory extends Error {}

/** A worker thread that runs one task at a time. After any fault it is ended, and `isAlive` is false. */
export class Thread {
  readonly started: Promise<unknown>;
  /** Shared as `workerData.cancelled`, which the thread can read in the middle of synchronous work. */
  private readonly cancelled = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker;
  private readonly pending: Pending[] = [];
  private cause?: { error: unknown };

  constructor({ entry, data, heapMb, youngHeapMb }: ThreadOptions) {
    this.worker = new Worker(entry, {
      workerData: { ...data, cancelled: this.cancelled },
      resourceLimits: { maxOldGenerationSizeMb: heapMb, maxYoungGenerationSizeMb: youngHeapMb },
    });
    this.started = new Promise((resolve, reject) => this.pending.push({ resolve, reject }));
    this.started.catch(() => undefined);
    this.worker.on('message', (message: FromThread) => this.receive(message));
    this.worker.on('exit', (code) => this.end(new Error(`its thread exited with code ${code}`)));
    this.worker.on('error', (error: NodeJS.ErrnoException) => {
      const exhausted = error?.code === 'ERR_WORKER_OUT_OF_MEMORY';
      const limit = `its thread ran out of memory at ${heapMb} MB (NEARPOINT_THREAD_HEAP_MB)`;
      this.end(exhausted ? new OutOfMemory(limit) : new Error(messageOf(error), { cause: error }));
    });
  }

  get isAlive(): boolean {
    return !this.cause;
  }

  set isCancelled(value: boolean) {
    Atomics.store(this.cancelled, 0, Number(value));
  }

  /** Large buffers in `task` are moved, not copied. */
  async run<Result>(task: unknown, listeners: TaskListeners = {}): Promise<Result> {
    await this.started;
    if (this.cause) throw this.cause.error;
    return new Promise((resolve, reject) => {
      this.pending.push({ resolve: resolve as Pending['resolve'], reject, ...listeners });
      this.post({ kind: 'task', value: task });
    });
  }

  /** Stops the thread wherever it is. Its task rejects with `error`. */
  end(error: unknown = new Error('its thread was stopped')): void {
    if (this.cause) return;
    this.cause = { error };
    for (const { reject } of this.pending.splice(0)) reject(error);
    void this.worker.terminate();
  }

  private post(message: ToThread): void {
    this.worker.postMessage(message, movableBuffers(message));
  }

  private receive(message: FromThread): void {
    switch (message.kind) {
      case 'note':
        return this.pending[0]?.onNote?.(message.value);
      case 'question':
        return void this.pending[0]?.answer?.(message.value).then(
          (value) => this.post({ kind: 'answer', value }),
          (error) => this.end(error),
        );
      case 'done':
        return this.pending.shift()?.resolve(message.value);
      case 'refused':
        return this.pending.shift()?.reject(new Refusal(message.code, message.message, message.details));
      case 'threw':
        return this.end(Object.assign(new Error(message.message), { stack: message.stack }));
    }
  }
}
