import { div, fill } from '../ui/dom.js';
import { switcher } from '../ui/fields.js';
import { controlledCard } from '../ui/parts.js';
import { guessWidth } from './image-shape.js';
import { imageView } from './image-view.js';
import { chartView, type Solution, tableView } from './value-views.js';

const TITLES = { chart: 'Chart', table: 'Table', image: 'Image' };
type View = keyof typeof TITLES;

export function solutionCard(solution: Solution, signal: AbortSignal): HTMLElement {
  const shape = guessWidth(solution.x);
  const makers: Record<View, () => HTMLElement> = {
    chart: () => chartView(solution, signal),
    table: () => tableView(solution),
    image: () => imageView(solution.x, shape.width),
  };
  const made: Partial<Record<View, HTMLElement>> = {};
  const slot = div('');
  const show = (view: View) => fill(slot, (made[view] ??= makers[view]()));
  const first = shape.isLikely && !solution.names ? 'image' : 'chart';
  show(first);
  return controlledCard('Solution', switcher('Show the solution as', TITLES, first, show), slot);
}
