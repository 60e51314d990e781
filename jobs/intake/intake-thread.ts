// Runs in a worker thread of the API.
import { workerData } from 'node:worker_threads';
import { loadRegistry } from '../plugins.js';
import { serveTasks } from '../threads/inside.js';
import type { Fetch } from './prepare.js';
import { type IntakeLimits, perform, type Task } from './tasks.js';

const { plugins, limits } = workerData as { plugins: string[]; limits: IntakeLimits };
const registry = await loadRegistry(plugins);

serveTasks((task: Task, parent) => perform(task, { registry, limits, fetch: parent.ask as Fetch }));
