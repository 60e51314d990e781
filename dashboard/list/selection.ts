import type { Solve } from '../../sdk/index.js';
import { MOST_LINES } from '../charts/line-chart.js';
import { address, go } from '../navigation.js';
import { div, el, setText } from '../ui/dom.js';
import { button, setAvailable } from '../ui/parts.js';
import { nameOf } from '../wording.js';

/** The solves ticked for comparison. They stay ticked across pages and filters. */
export class Selection {
  private readonly ids = new Set<string>();
  private readonly advice = el('span', { className: 'hint', role: 'status' });
  private readonly compare = button('Compare', () => {
    if (this.isComparable) go(address('compare', { ids: [...this.ids].join(',') }));
  });
  readonly element = div('row', this.advice, this.compare);

  constructor() {
    this.update();
  }

  readonly tickBox = (solve: Solve): HTMLElement => {
    const box = el('input', {
      type: 'checkbox',
      ariaLabel: `Compare ${nameOf(solve)}`,
      checked: this.ids.has(solve.id),
    });
    box.addEventListener('change', () => {
      this.ids[box.checked ? 'add' : 'delete'](solve.id);
      this.update();
    });
    return box;
  };

  private get isComparable(): boolean {
    return this.ids.size >= 2 && this.ids.size <= MOST_LINES;
  }

  private update(): void {
    setAvailable(this.compare, this.isComparable);
    setText(this.advice, this.isComparable ? `${this.ids.size} ticked` : `Tick 2 to ${MOST_LINES} solves`);
  }
}
