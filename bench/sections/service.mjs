import { table, verdict } from '../markdown.mjs';
import { measureService } from '../service.mjs';

export default async function serviceSection({ quick }) {
  const rows = await measureService(quick ? ['small'] : undefined);
  return [
    '## The service',
    table(rows.map(verdict)),
    `The service, its Redis and the client share the machine, over loopback, and two solves run at a time.
Bare BullMQ runs jobs that do nothing on the same Redis, in alternate rounds; each figure is the median round's.
Polls leave on a fixed schedule, so a stall delays many of them. Memory is the worker's peak resident size.`,
  ];
}
