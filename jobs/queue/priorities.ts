// Tenants take turns through the priorities of their jobs; BullMQ runs the least first, and equals in order.
//
// A tenant's next solve is at the front, with 1 + the number of its solves that are running. So a free thread
// goes to the tenant that has the fewest, and among equals to the one that has waited longest. Its other
// solves lie behind every front, by their own priority, and run from there only if no front is left.
import type { Priority } from '../store/records.js';

export const BEHIND = 1_000_000;
const RANKS: Record<Priority, number> = { high: 0, normal: 1, low: 2 };

export const priorityBehind = (priority: Priority) => BEHIND + RANKS[priority];

/** In place of a priority: the job is no longer wanted. */
export const REMOVE = 0;

export type Move = [id: string, priority: number];
