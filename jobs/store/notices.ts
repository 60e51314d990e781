import { ID_LENGTH } from '../ids.js';
import { Unanswered } from '../redis/connection.js';
import type { Database } from './database.js';

/** `changed`: new trace entries or a return to the queue. `ended` also tells of batches. */
export type Topic = 'ended' | 'changed' | 'cancel';

/** `enclosure` is what follows the id in the notice; often nothing. */
type Listener = (enclosure: Buffer) => void;

/** Word that something happened to a solve. It may be lost while Redis is away, so listeners also poll. */
export class Notices {
  private readonly listeners = new Map<string, Set<Listener>>();

  constructor(
    private readonly db: Database,
    private readonly topics: Topic[],
  ) {
    db.redis.on('ready', () => this.subscribe().catch(() => undefined));
    db.redis.on('messageBuffer', (channel: Buffer, message: Buffer) => {
      const key = `${channel} ${message.toString('latin1', 0, ID_LENGTH)}`;
      for (const listener of this.listeners.get(key) ?? []) listener(message.subarray(ID_LENGTH + 1));
    });
  }

  /** Resolves with whether Redis allows it. Doing it again changes nothing. */
  async subscribe(): Promise<boolean> {
    const channels = this.topics.map((topic) => this.db.prefix + topic);
    try {
      await this.db.send((redis) => redis.subscribe(...channels));
      return true;
    } catch (error) {
      if (error instanceof Unanswered) throw error;
      return false;
    }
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
