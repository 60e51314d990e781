import { ApiError } from '../../sdk/index.js';
import { client, dataOf, explain, postText } from '../api/client.js';
import { textOfModel } from '../model/notation.js';
import { openInModelEditor } from '../model/page.js';
import { address, go, type Page, remember, solveAddress, type Visit } from '../navigation.js';
import { Activity } from '../ui/activity.js';
import { div, el, fill } from '../ui/dom.js';
import { fileField } from '../ui/fields.js';
import { counted, formatNumber } from '../ui/format.js';
import { button, form, heading, hint, notice, submitButton } from '../ui/parts.js';
import { warningNotices } from '../wording.js';
import { dataFileField } from './data-file.js';
import { Examples } from './examples.js';
import { layOut, locate, syntaxFault } from './json-text.js';
import { TextEditor } from './text-editor.js';

/** Typing slows down beyond these. A larger problem is held as it is, and can still be solved. */
const EDITABLE = { characters: 300_000, lines: 5000 };

const FIRST_PROBLEM = {
  label: 'The smallest x with x₀ + 2x₁ + 3x₂ = 1',
  objective: [{ type: 'least-squares', A: [[1, 2, 3]], b: [1] }],
  constraints: [{ type: 'nonnegative' }],
  nearestTo: 0,
};

class ProblemForm {
  private readonly editor = new TextEditor('Problem, as JSON');
  private readonly examples = new Examples((problem) => this.setText(layOut(problem)));
  private readonly activity = new Activity();
  private readonly remarks = div('slot');
  private readonly file = fileField('Open a problem', 'JSON, MPS, QPS, LP, CBF or SDPA.', (file) =>
    this.activity.run('Reading…', () =>
      this.open(file).catch((error: unknown) => this.file.setError(explain(error))),
    ),
  );
  private heldText: string | null = null;

  readonly element = div(
    'split',
    div('card stack', this.examples.element, this.file.element, dataFileField()),
    div(
      'card',
      form(
        () => this.solve(),
        this.remarks,
        this.editor.element,
        div(
          'row',
          submitButton('Solve'),
          button('Check only', () => this.check()),
        ),
        this.activity.element,
      ),
    ),
  );

  constructor() {
    this.setText(layOut(FIRST_PROBLEM));
    this.editor.input.addEventListener('input', () => this.activity.clear());
    this.editor.input.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
      if (key === 'Enter' && (ctrlKey || metaKey)) void this.solve();
    });
  }

  visit({ query, signal }: Visit): void {
    this.examples.load(signal).catch(this.activity.fail);
    const id = query.get('from');
    if (!id) return;
    remember(address('editor'));
    void this.activity.run('Fetching the problem…', async () => {
      const params = { path: { id } };
      const text = await dataOf(client.api.GET('/v1/solves/{id}/problem', { params, parseAs: 'text' }));
      if (text.length > EDITABLE.characters) return this.replace(text);
      const problem = JSON.parse(text);
      const model = textOfModel(problem);
      if (model) openInModelEditor(model);
      else this.replace(layOut(problem));
    });
  }

  replace(text: string): void {
    this.examples.reset();
    this.setText(text);
  }

  private setText(text: string): void {
    const isEditable = text.length <= EDITABLE.characters && text.split('\n').length <= EDITABLE.lines;
    const size = `${formatNumber(text.length / 1e6, 2)} MB`;
    this.heldText = isEditable ? null : text;
    this.editor.element.hidden = !isEditable;
    this.editor.text = isEditable ? text : '';
    fill(
      this.remarks,
      !isEditable &&
        notice('warning', `At ${size} this problem is too large to edit here. You can still solve it.`),
    );
    this.activity.clear();
  }

  private async open(file: File): Promise<void> {
    const isJson = /\.json$/i.test(file.name) || /^\s*[{[]/.test(await file.slice(0, 1024).text());
    if (isJson) return this.replace(await file.text());
    const { problem, variables, warnings } = await client.convert(file);
    this.replace(layOut({ label: file.name, ...problem, variables }));
    this.remarks.append(...warningNotices(warnings));
  }

  private solve(): Promise<void> {
    return this.send('Submitting…', async (text) => go(solveAddress((await postText.solve(text)).id)));
  }

  private check(): Promise<void> {
    return this.send('Checking…', async (text) => {
      const { dimension, plan, warnings } = await postText.validate(text);
      const verdict = el('strong', {}, `Valid, with ${counted(dimension, 'variable')}.`);
      return div('', notice('good', verdict, hint(plan.reason)), ...warningNotices(warnings));
    });
  }

  private send(doing: string, request: (text: string) => Promise<Node | void>): Promise<void> {
    return this.activity.run(doing, async () => {
      if (this.heldText !== null) return request(this.heldText);
      const { text } = this.editor;
      const fault = syntaxFault(text);
      this.editor.mark(fault ? [fault] : []);
      if (fault) return;
      return request(text).catch((error: unknown) => {
        if (!(error instanceof ApiError) || error.errors.length === 0) throw error;
        this.editor.mark(locate(this.editor.text, error.errors));
      });
    });
  }
}

/** It outlives its page, so that the text is still there after a look at the result. */
let kept: ProblemForm | undefined;
const problemForm = () => (kept ??= new ProblemForm());

export function openInEditor(problem: object): void {
  problemForm().replace(layOut(problem));
  go(address('editor'));
}

export const editorPage: Page = (visit) => {
  problemForm().visit(visit);
  const lead = hint('Minimise the sum of the objective’s terms, within all the constraints.');
  return [div('title', div('', heading('Examples and editor'), lead)), problemForm().element];
};
