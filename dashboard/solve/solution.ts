import { div, fill } from '../ui/dom.js';
import { switcher } from '../ui/fields.js';
import { controlledCard } from '../ui/parts.js';
import { guessWidth } from './image-shape.js';
import { imageView } from './image-view.js';
import { chartView, type Solution, tableView } from './value-views.js';

const TITLES = { chart: 'Chart', table: 'Table', image: 'Image' };
type View = keyof typeof TITLES;

/** Each view is made when it is first chosen. */
export function switchedViews(
  subject: string,
  makers: Partial<Record<View, () => HTMLElement>>,
  first: View,
) {
  const made: Partial<Record<View, HTMLElement>> = {};
  const view = div('');
  const show = (chosen: View) => fill(view, (made[chosen] ??= makers[chosen]!()));
  const titles = Object.fromEntries(Object.entries(TITLES).filter(([key]) => key in makers)) as typeof TITLES;
  show(first);
  return { control: switcher(`Show ${subject} as`, titles, first, show), view };
}

export function solutionCard(solution: Solution, signal: AbortSignal, title = 'Solution'): HTMLElement {
  const shape = guessWidth(solution.x);
  const makers = {
    chart: () => chartView(solution, signal),
    table: () => tableView(solution),
    image: () => imageView(solution.x, shape.width),
  };
  const { control, view } = switchedViews(
    'the solution',
    makers,
    shape.isLikely && !solution.names ? 'image' : 'chart',
  );
  return controlledCard(title, control, view);
}
