import { client, dataOf, patiently } from '../api/client.js';
import { div, el, fill } from '../ui/dom.js';
import { Field, option } from '../ui/fields.js';

interface Example {
  formula: string;
  description: string;
  example: object;
}

/** A choice among the catalog's examples, plugins' included. */
export class Examples {
  private readonly choice = el('select', {}, option('', 'Choose one…'));
  private readonly about = div('example');
  private readonly byName = new Map<string, Example>();
  readonly element = div('', new Field('Start from an example', this.choice).element, this.about);

  constructor(onChoice: (problem: object) => void) {
    this.choice.addEventListener('change', () => {
      const name = this.choice.value;
      const entry = this.byName.get(name);
      if (!entry) return this.reset();
      fill(this.about, el('p', {}, entry.description), el('p', { className: 'formula' }, entry.formula));
      onChoice({ label: `Example: ${this.choice.selectedOptions[0].text}`, ...entry.example });
    });
  }

  async load(signal: AbortSignal): Promise<void> {
    if (this.byName.size > 0) return;
    const catalog = await patiently(() => dataOf(client.api.GET('/v1/catalog', { signal })), signal);
    this.choice.append(
      this.group('What to minimise', catalog.objectives),
      this.group('Constraints', catalog.constraints),
      this.group(
        'Methods',
        catalog.methods.map((method) => ({ ...method, type: method.name })),
      ),
    );
  }

  reset(): void {
    this.choice.value = '';
    fill(this.about);
  }

  private group(label: string, entries: (Example & { type: string })[]): HTMLElement {
    const group = el('optgroup', { label });
    for (const entry of entries) {
      const name = `${label}/${entry.type}`;
      this.byName.set(name, entry);
      group.append(option(name, entry.type));
    }
    return group;
  }
}
