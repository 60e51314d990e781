import { ID_LENGTH } from '../ids.js';
import type { Database } from './database.js';

/** `changed`: new trace entries or a return to the queue. `ended` also tells of batches, and `wake` of turns. */
export type Topic = 'ended' | 'changed' | 'cancel' | 'wake';

/** `enclosure` is what follows the id in the notice; often nothing. */
type Listener = (enclosure: Buffer) => void;

/** Word that something happened to a solve. It may be lost while Redis is away, so listeners also poll. */
export class Notices {
  private readonly listeners = new Map<string, Set<Listener>>();

  constructor(
    private readonly db: Database,
    topics: Topic[],
  ) {
    const channels = topics.map((topic) => db.prefix + topic);
    db.redis.on('ready', () => db.redis.subscribe(...channels).catch(() => undefined));
    db.redis.on('messageBuffer', (channel: Buffer, message: Buffer) => {
      const key = `${channel} ${message.toString('latin1', 0, ID_LENGTH)}`;
      for (const listener of this.listeners.get(key) ?? []) listener(message.subarray(ID_LENGTH + 1));
    });
  }

  /** Returns the function that ends the listening. */
  listen(topic: Topic, id: string, listener: Listener): () => void {
    const key = `${this.db.prefix}${topic} ${id}`;
    const listeners = this.listeners.get(key) ?? new Set();
    this.listeners.set(key, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.listeners.delete(key);
    };
  }
}
