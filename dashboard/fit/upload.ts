import { ApiError, type Dataset, type DatasetOptions } from '../../sdk/index.js';
import { explain, upload } from '../api/client.js';
import { Activity } from '../ui/activity.js';
import { div, el, fill } from '../ui/dom.js';
import { Field, fileField, option, select } from '../ui/fields.js';
import { button, card } from '../ui/parts.js';
import { datasetSummary } from '../wording.js';
import { preview } from './preview.js';
import { sampleFile } from './sample.js';

const HELP =
  'Or drop it here. A table with a row per observation: Excel, CSV, Parquet, NumPy, MATLAB, LIBSVM or Matrix Market, also zipped.';

/** The first step: a file becomes a dataset. `onDataset` gets null when a file could not be read. */
export class Upload {
  readonly element: HTMLElement;
  private readonly activity = new Activity();
  private readonly field = fileField('Data file', HELP, (file) => this.send(file));
  private readonly settings = {
    header: select({ '': 'Detect', true: 'Column names', false: 'Data' }),
    delimiter: select({
      '': 'Detect',
      ',': 'Comma',
      ';': 'Semicolon',
      tab: 'Tab',
      space: 'Spaces',
      '|': 'Bar',
    }),
    decimal: select({ '': 'Detect', '.': 'Point: 1.5', ',': 'Comma: 1,5' }),
    dates: select({ '': 'Detect', dmy: 'Day first: 31/01', mdy: 'Month first: 01/31' }),
    encoding: el('input', { placeholder: 'Detect' }),
    range: el('input', { placeholder: 'All, or as B3:F40' }),
  };
  private readonly member = new Field(
    'Sheet or part to read',
    el('select', { onchange: () => this.send(this.file) }),
  );
  private readonly shown = div('slot');
  private file?: File;
  private sending = Promise.resolve();

  constructor(private readonly onDataset: (dataset: Dataset | null) => void) {
    const zone = div(
      'drop',
      this.field.element,
      button('Use a sample file', () => this.send(sampleFile())),
    );
    zone.addEventListener('dragover', (event) => event.preventDefault());
    zone.addEventListener('drop', (event) => {
      event.preventDefault();
      this.send(event.dataTransfer?.files[0]);
    });
    this.element = card(
      '1. Choose a file',
      zone,
      this.member.element,
      this.activity.element,
      this.shown,
      this.settingsPanel(),
    );
    this.offer([]);
  }

  private settingsPanel(): HTMLElement {
    const { header, delimiter, decimal, dates, encoding, range } = this.settings;
    const fields = [
      new Field('The first row holds', header),
      new Field('Separator', delimiter),
      new Field('Decimal mark', decimal),
      new Field('Order in dates', dates),
      new Field('Encoding', encoding),
      new Field('Range of cells', range),
    ];
    const content = div('fields', ...fields.map(({ element }) => element));
    const onchange = () => this.send(this.file);
    return el('details', { onchange }, el('summary', {}, 'If the file is misread'), content);
  }

  /** A file or a setting chosen during an upload takes its turn after it. */
  private send(file: File | undefined): void {
    if (!file) return;
    if (this.file && file !== this.file) {
      this.offer([]);
      this.settings.range.value = '';
    }
    this.file = file;
    this.sending = this.sending.then(() => this.read(file));
  }

  private offer(members: string[], chosen = ''): void {
    const { element, control } = this.member;
    element.hidden = members.length < 2;
    fill(control, !chosen && option('', 'Choose…'), ...members.map((name) => option(name, name)));
    control.value = chosen;
  }

  private read(file: File): Promise<void> {
    return this.activity.run(`Reading ${file.name}…`, async () => {
      this.field.setError('');
      this.member.setError('');
      const chosen = Object.entries(this.settings).map(([name, { value }]) => [
        name,
        value.trim() || undefined,
      ]);
      const options: DatasetOptions = Object.fromEntries(chosen);
      const member = this.member.element.hidden ? '' : this.member.control.value;
      try {
        const dataset = await upload(file, { ...options, ...(member && { member }) });
        if (!member) this.offer(dataset.members ?? [], dataset.member);
        fill(this.shown, preview(dataset));
        this.onDataset(dataset);
        return datasetSummary(dataset);
      } catch (error) {
        this.onDataset(null);
        fill(this.shown);
        const choices = error instanceof ApiError && error.errors[0]?.choices;
        if (!choices) return void this.field.refuse(explain(error));
        this.offer(choices);
        this.member.refuse(`${file.name} holds several parts. Choose one.`);
      }
    });
  }
}
