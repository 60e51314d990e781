import { getPriority, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';
import { messageOf, Refusal } from '../refusal.js';
import { type FromThread, movableBuffers, type ToThread } from './protocol.js';

/** How a task talks to the main thread while it runs. */
export interface Parent {
  tell(note: unknown): void;
  ask(question: unknown): Promise<unknown>;
}

function describe(error: unknown): FromThread {
  if (error instanceof Refusal)
    return { kind: 'refused', code: error.code, message: error.message, details: error.details };
  return { kind: 'threw', message: messageOf(error), stack: (error as Error | undefined)?.stack };
}

const NICENESS = 7;

/** Requests and lease renewals go before long computations. Only on Linux is priority a thread's own. */
function yieldToRequests(): void {
  if (process.platform !== 'linux') return;
  try {
    setPriority(Math.min(19, getPriority() + NICENESS));
  } catch {
    // A sandbox may forbid it, which costs only latency.
  }
}

/** Makes this thread one of a `ThreadPool`. */
export function serveTasks<Task>(perform: (task: Task, parent: Parent) => unknown): void {
  yieldToRequests();
  const port = parentPort!;
  const post = (message: FromThread) => port.postMessage(message, movableBuffers(message));
  let receiveAnswer: (answer: unknown) => void;
  const parent: Parent = {
    tell: (value) => post({ kind: 'note', value }),
    ask(value) {
      post({ kind: 'question', value });
      return new Promise((resolve) => (receiveAnswer = resolve));
    },
  };
  port.on('message', async ({ kind, value }: ToThread) => {
    if (kind === 'answer') return receiveAnswer(value);
    try {
      post({ kind: 'done', value: await perform(value as Task, parent) });
    } catch (error) {
      post(describe(error));
    }
  });
  post({ kind: 'done', value: 'started' });
}
