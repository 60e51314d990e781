import type { Refusal } from '../refusal.js';

export type ToThread = { kind: 'task' | 'answer'; value: unknown };

export type FromThread =
  | { kind: 'done' | 'note' | 'question'; value: unknown }
  | ({ kind: 'refused' } & Pick<Refusal, 'code' | 'message' | 'details'>)
  | { kind: 'threw'; message: string; stack?: string };

/** Above the size of the buffers that Node shares between small ones and between socket reads. */
const WORTH_MOVING_BYTES = 512 * 1024;

/** The large buffers within a message. They are moved to the other thread, so the sender loses them. */
export function movableBuffers(message: unknown): ArrayBuffer[] {
  const found = new Set<ArrayBuffer>();
  const visit = (item: unknown) => {
    if (typeof item !== 'object' || item === null) return;
    if (!ArrayBuffer.isView(item)) {
      for (const inner of item instanceof Map ? item.values() : Object.values(item)) visit(inner);
    } else if (item.buffer instanceof ArrayBuffer && item.buffer.byteLength >= WORTH_MOVING_BYTES) {
      found.add(item.buffer);
    }
  };
  visit(message);
  return [...found];
}
