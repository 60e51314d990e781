import type { Dataset, DatasetOptions } from '../../sdk/index.js';
import { explain, upload } from '../api/client.js';
import { Activity } from '../ui/activity.js';
import { div, el } from '../ui/dom.js';
import { Field, fileField, select } from '../ui/fields.js';
import { button, card } from '../ui/parts.js';
import { datasetSummary } from '../wording.js';
import { sampleFile } from './sample.js';

const HELP =
  'Or drop it here. Save a spreadsheet as CSV, with a row per observation. TSV, LIBSVM, Matrix Market and .npy work too.';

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
    encoding: el('input', { placeholder: 'Detect' }),
  };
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
    this.element = card('1. Choose a file', zone, this.activity.element, this.settingsPanel());
  }

  private settingsPanel(): HTMLElement {
    const { header, delimiter, decimal, encoding } = this.settings;
    const fields = [
      new Field('The first row holds', header),
      new Field('Separator', delimiter),
      new Field('Decimal mark', decimal),
      new Field('Encoding', encoding),
    ];
    const content = div('fields', ...fields.map(({ element }) => element));
    const onchange = () => this.send(this.file);
    return el('details', { onchange }, el('summary', {}, 'If the file is misread'), content);
  }

  /** A file or a setting chosen during an upload takes its turn after it. */
  private send(file: File | undefined): void {
    if (!file) return;
    this.file = file;
    this.sending = this.sending.then(() => this.read(file));
  }

  private read(file: File): Promise<void> {
    return this.activity.run(`Reading ${file.name}…`, async () => {
      this.field.setError('');
      const chosen = Object.entries(this.settings).map(([name, { value }]) => [
        name,
        value.trim() || undefined,
      ]);
      const options: DatasetOptions = Object.fromEntries(chosen);
      try {
        const dataset = await upload(file, options);
        this.onDataset(dataset);
        return datasetSummary(dataset);
      } catch (error) {
        this.onDataset(null);
        this.field.refuse(explain(error));
      }
    });
  }
}
