import { describe, expect, test } from 'vitest';
import { TraceRecorder } from '../../jobs/worker/trace-recorder.js';
import { crawlingObjective, crawlingProblem, useRedis, useService } from './harness.js';

const api = useService(useRedis());

const iterationsOf = (entries) => entries.map((entry) => entry.iteration);
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
const traceOf = async (id, query = '') => (await api.get(`/v1/solves/${id}/trace${query}`)).body;

function parseEvents(text) {
  return text
    .split('\n\n')
    .map((block) => Object.fromEntries(block.split('\n').map((line) => line.split(/: (.*)/, 2))))
    .filter(({ event }) => event)
    .map(({ event, id, data }) => ({ event, id, data: JSON.parse(data) }));
}

describe('a trace', () => {
  test('of a million iterations is bounded, with the first thousand and the last', async () => {
    const { id } = await api.solve(crawlingProblem({ maxIterations: 1e6 }));
    const { entries, done } = await traceOf(id);
    expect(done).toBe(true);
    expect(iterationsOf(entries.slice(0, 1001))).toEqual(range(0, 1000));
    expect(entries.length).toBeLessThan(2500);
    expect(entries.at(-1).iteration).toBe(1e6);
    expect(entries.at(-1).objective).toBeCloseTo(crawlingObjective(1e6), 9);
  });

  test('is paged by `next`, and done only on its last page', async () => {
    const { id } = await api.solve(crawlingProblem({ maxIterations: 9 }));
    const first = await traceOf(id, '?limit=5');
    const second = await traceOf(id, `?limit=5&after=${first.next}`);
    expect([iterationsOf(first.entries), first.done]).toEqual([range(0, 4), false]);
    expect([iterationsOf(second.entries), second.done]).toEqual([range(5, 9), true]);
    expect(await traceOf(id, `?after=${second.next}`)).toMatchObject({ entries: [], next: 9, done: true });
  });

  test('can be read while the solve runs', async () => {
    const id = await api.submit(crawlingProblem());
    await api.running(id);
    const live = await traceOf(id);
    expect([live.entries[0].iteration, live.done, live.status]).toEqual([0, false, 'running']);
    await api.delete(`/v1/solves/${id}`);
  });

  test('comes as CSV by Accept or by format', async () => {
    const { id } = await api.solve(crawlingProblem({ maxIterations: 2 }));
    const { text } = await api.get(`/v1/solves/${id}/trace`, { accept: 'text/csv' });
    const rows = text.trimEnd().split('\r\n');
    expect(rows).toHaveLength(4);
    expect(rows[0]).toMatch(/^iteration,objective,residual,seconds,/);
    expect(rows[1]).toMatch(/^0,2\.5,/);
    expect((await api.get(`/v1/solves/${id}/trace?format=csv`)).text).toBe(text);
  });

  test('keeps the start of each phase, and nothing that an earlier attempt has traced', () => {
    const recorder = new TraceRecorder(50_000);
    for (const iteration of range(49_990, 50_020))
      recorder.add({ iteration, phase: iteration < 50_010 ? 'minimise' : 'nearest' });
    expect(iterationsOf(recorder.finish().entries)).toEqual([50_010, 50_020]);
  });
});

describe('events', () => {
  test('follow a solve from the queue to its end', async () => {
    const blocker = await api.submit(crawlingProblem());
    const id = await api.submit(crawlingProblem({ timeLimitSeconds: 1 }));
    const stream = await fetch(`${api.url}/v1/solves/${id}/events`);
    await api.delete(`/v1/solves/${blocker}`);
    const events = parseEvents(await stream.text());
    const dataOf = (name) => events.filter(({ event }) => event === name).map(({ data }) => data);
    expect(dataOf('status').map((solve) => solve.status)).toEqual(['queued', 'running', 'completed']);
    expect(dataOf('trace')).toEqual((await traceOf(id)).entries);
    expect(events.at(-1).data.result.outcome).toBe('time-limit');
  });

  test('resume after Last-Event-ID, and stop an EventSource after the last', async () => {
    const { id } = await api.solve(crawlingProblem({ maxIterations: 5 }));
    const resume = (last) => api.get(`/v1/solves/${id}/events`, { 'last-event-id': last });
    const events = parseEvents((await resume('3')).text);
    expect(events.map(({ event, id }) => `${event} ${id}`)).toEqual(['trace 4', 'trace 5', 'status 6']);
    expect((await resume('6')).status).toBe(204);
  });
});
