import { Worker } from 'node:worker_threads';
import { wasmBase64 } from '../generated/wasm-binary.js';
import { SPLIT_WORK } from './types.js';
import { WasmMemory } from './wasm-memory.js';

/** The exports of assembly/index.ts. */
const NAMES = [
  'vector',
  'firstOutside',
  'holdSlopes',
  'keepFlagged',
  'stepWithin',
  'sumFalls',
  'chooseSides',
  'sumKinks',
  'shrinkToKinks',
  'sweepCoordinates',
  'poolViolators',
  'evaluateLoss',
  'evaluateSoftmax',
  'times',
  'addTransposed',
  'addLossGradient',
  'findSupport',
  'pack',
  'multiplyRows',
  'factorTriangle',
  'solvePanelRows',
  'choleskySolve',
  'addTraces',
  'symmetrise',
  'factorPanels',
  'solveFactored',
  'multiplySmall',
  'multiplySparse',
  'substituteRows',
  'reduceRows',
  'beginReduction',
  'passRows',
  'endReduction',
  'chaseBulges',
  'findRoots',
  'fitWeights',
  'formVectors',
] as const;
type Name = (typeof NAMES)[number];
type Exports = Record<Name, (...args: number[]) => number>;

const [IDLE, OFFERED, TAKEN, FAILED] = [0, 1, 2, 3];
/** Kernel calls come in bursts, so each thread looks this often for the other's news before it sleeps. */
const LINGER_LOOKS = 10_000;

/** The second thread. Its mailbox holds a result, the memory's size, a function's number and the arguments. */
const SERVE = `
  const { module, memory, state, mailbox } = process.getBuiltinModule('node:worker_threads').workerData;
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  const kernels = ${JSON.stringify(NAMES)}.map((name) => exports[name]);
  for (;;) {
    for (let look = 0; look < ${LINGER_LOOKS} && Atomics.load(state, 0) === ${IDLE}; look++);
    Atomics.wait(state, 0, ${IDLE});
    if (Atomics.compareExchange(state, 0, ${OFFERED}, ${TAKEN}) !== ${OFFERED}) continue;
    let outcome = ${FAILED};
    try {
      if (memory.buffer.byteLength < mailbox[1]) memory.grow(0);
      mailbox[0] = kernels[mailbox[2]](...mailbox.subarray(3));
      outcome = ${IDLE};
    } finally {
      Atomics.store(state, 0, outcome);
      Atomics.notify(state, 0);
    }
  }`;

interface SecondThread {
  worker: Worker;
  state: Int32Array;
  mailbox: Float64Array;
}

/** The WebAssembly instance, and a second one on the same memory in a thread that starts when first wanted. */
export class WasmRunner {
  private readonly module = new WebAssembly.Module(Buffer.from(wasmBase64, 'base64'));
  readonly memory = new WasmMemory(() => this.restart());
  exports = this.instantiate();
  secondThreadAllowed = false;
  /** What the two halves of the last `runHalves` returned. */
  readonly results = new Float64Array(2);
  private second: SecondThread | null = null;

  private instantiate(): Exports {
    return new WebAssembly.Instance(this.module, { env: { memory: this.memory.linear } }).exports as Exports;
  }

  private restart(): void {
    this.exports = this.instantiate();
    void this.second?.worker.terminate();
    this.second = null;
  }

  private startSecondThread(): SecondThread {
    const state = new Int32Array(new SharedArrayBuffer(4));
    const mailbox = new Float64Array(new SharedArrayBuffer(8 * 20));
    const workerData = { module: this.module, memory: this.memory.linear, state, mailbox };
    const worker = new Worker(SERVE, { eval: true, execArgv: [], workerData });
    // A thread that fails to start takes no offers, and this one does all the work.
    worker.on('error', () => {}).unref();
    return { worker, state, mailbox };
  }

  /** Calls one kernel twice, on two threads if that is allowed and worth it. */
  runHalves(work: number, name: Name, first: number[], second: number[]): void {
    const thread = this.secondThreadAllowed && work >= SPLIT_WORK ? this.offer(name, second) : null;
    this.results[0] = this.exports[name](...first);
    // An offer that was never taken is withdrawn, so a thread with no core to run on holds nothing up.
    const taken = thread && Atomics.compareExchange(thread.state, 0, OFFERED, IDLE) !== OFFERED;
    this.results[1] = taken ? this.awaitResult(thread) : this.exports[name](...second);
  }

  private offer(name: Name, args: number[]): SecondThread {
    const { state, mailbox } = (this.second ??= this.startSecondThread());
    mailbox[1] = this.memory.buffer.byteLength;
    mailbox[2] = NAMES.indexOf(name);
    mailbox.set(args, 3);
    Atomics.store(state, 0, OFFERED);
    Atomics.notify(state, 0);
    return this.second;
  }

  private awaitResult({ state, mailbox }: SecondThread): number {
    for (let look = 0; Atomics.load(state, 0) === TAKEN; look++) {
      if (look > LINGER_LOOKS) Atomics.wait(state, 0, TAKEN);
    }
    if (Atomics.load(state, 0) === IDLE) return mailbox[0];
    this.second = null;
    throw new Error('A WebAssembly kernel failed on the second thread');
  }
}
