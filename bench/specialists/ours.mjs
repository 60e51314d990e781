// Nearpoint's runs on one problem. As a program, it makes them in a process of its own, on another kernel.
import { fileURLToPath } from 'node:url';
import { faultOf } from '../check.mjs';
import { runNearpoint } from '../nearpoint.mjs';
import { answerLines } from '../peers/exchange.mjs';
import { generate } from '../problems/families.mjs';
import { bestRun } from '../timing.mjs';
import { ALL_FAMILIES } from './families.mjs';

export const TIME_LIMIT = 10;

/** A request that is refused is a fault like any other. */
export function attempt(request, stop, judge) {
  try {
    return runNearpoint({ ...request, stop: { timeLimitSeconds: TIME_LIMIT, ...stop } }, { judge });
  } catch (error) {
    return { fault: error.message.slice(0, 60) };
  }
}

export async function measureOurs({ request, check }, reference) {
  const run = () => attempt(request, {}, (x) => faultOf(check, x, reference));
  const { seconds, median, iterations, fault } = await bestRun(run);
  return { seconds, median, iterations, fault };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const problemOf = ({ family, size }) =>
    generate(
      ALL_FAMILIES.find(({ name }) => name === family),
      size,
    );
  await answerLines({ measure: (order) => measureOurs(problemOf(order), order.reference) });
}
