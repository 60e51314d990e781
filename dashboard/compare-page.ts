import { explain, isAbort } from './api/client.js';
import { follow, type Followed } from './api/follow.js';
import { Convergence } from './charts/convergence.js';
import { lineColour, MOST_LINES, swatch } from './charts/line-chart.js';
import { SolveTable } from './list/rows.js';
import type { Page } from './navigation.js';
import { div, el } from './ui/dom.js';
import { heading, hint, notice } from './ui/parts.js';

export const comparePage: Page = ({ query, signal }) => {
  const ids = [...new Set(query.get('ids')?.split(','))].filter(Boolean).slice(0, MOST_LINES);
  const title = heading('Compare solves');
  if (ids.length === 0)
    return [title, hint('Tick some in ', el('a', { href: '#/' }, 'the list of solves'), '.')];

  const traces = new Map<string, Followed>();
  const swatches = new Map(ids.map((id) => [id, swatch('')]));
  const table = new SolveTable('Colour', ({ id }) => swatches.get(id));
  const convergence = new Convergence(true, signal);
  const failures = el('div', { role: 'alert' });

  function show(): void {
    const known = ids.flatMap((id) => traces.get(id) ?? []);
    known.forEach(({ solve }, line) =>
      swatches.get(solve.id)?.style.setProperty('background', lineColour(line)),
    );
    table.show(known.map(({ solve }) => solve));
    convergence.show(known);
  }

  async function watch(id: string): Promise<void> {
    try {
      for await (const trace of follow(id, signal)) {
        traces.set(id, trace);
        show();
      }
    } catch (error) {
      if (!isAbort(error)) failures.append(notice('bad', `Solve ${id}: ${explain(error)}`));
    }
  }

  ids.forEach(watch);
  return [title, failures, convergence.element, div('card', table.element)];
};
