// CodeMirror, in a shadow root: there it styles itself without the inline styles that the page's policy forbids.
import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  type CompletionSource,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import type { Fault } from '../editor/json-text.js';
import { div, el, fill } from '../ui/dom.js';
import { button } from '../ui/parts.js';
import { highlighting } from './language.js';

const theme = EditorView.theme({
  '&': { maxHeight: '62vh' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { font: 'inherit' },
  '.cm-content': { minHeight: '18rem', caretColor: 'var(--text)' },
  '.cm-gutters': { border: '0', background: 'none', color: 'var(--muted)', paddingInline: '0.5em' },
  '.cm-tooltip': { maxWidth: '32rem', border: '1px solid var(--edge)', background: 'var(--surface)' },
  '.cm-lintRange-error': {
    background: 'color-mix(in srgb, var(--bad) 16%, transparent)',
    borderBottom: '2px solid var(--bad)',
    paddingBottom: '0',
  },
});

/** Left to replace a selection itself, Chromium writes such an inline style. */
const typingOver = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== 'insertText' || !data || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
    return true;
  },
});

export interface EditorOptions {
  label: string;
  complete: CompletionSource;
  onChange(): void;
  onSubmit(): void;
}

export class CodeEditor {
  private readonly host = div('code-editor');
  private readonly list = el('ul', { className: 'faults', ariaLabel: 'Errors' });
  private readonly view: EditorView;
  readonly element = div('field', this.host, el('div', { role: 'alert' }, this.list));

  constructor({ label, complete, onChange, onSubmit }: EditorOptions) {
    const root = this.host.attachShadow({ mode: 'open' });
    const own = [
      { key: 'Mod-Enter', run: () => (onSubmit(), true) },
      { key: 'Tab', run: acceptCompletion },
    ];
    const extensions = [
      [theme, highlighting, typingOver, lineNumbers(), EditorView.lineWrapping],
      [history(), bracketMatching(), closeBrackets(), autocompletion({ override: [complete], icons: false })],
      keymap.of([...own, ...defaultKeymap, ...historyKeymap]),
      EditorView.contentAttributes.of({ 'aria-label': label }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
    ];
    this.view = new EditorView({ root, parent: root, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** It can be undone. */
  set text(insert: string) {
    const changes = { from: 0, to: this.view.state.doc.length, insert };
    this.view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true });
    this.mark([]);
  }

  change({ from, to }: { from: number; to: number }, insert: string): void {
    this.view.dispatch({
      changes: { from, to, insert },
      selection: { anchor: from + insert.length },
      scrollIntoView: true,
    });
  }

  mark(faults: Fault[]): void {
    const { state } = this.view;
    this.view.dispatch(
      setDiagnostics(
        state,
        faults.map((fault) => ({ ...fault, severity: 'error' })),
      ),
    );
    const listed = (fault: Fault) =>
      el(
        'li',
        {},
        button(`Line ${state.doc.lineAt(fault.from).number}`, () => this.reveal(fault), 'link'),
        `: ${fault.message}`,
      );
    fill(this.list, ...faults.map(listed));
  }

  reveal({ from }: Fault): void {
    this.view.dispatch({
      selection: { anchor: Math.min(from, this.view.state.doc.length) },
      scrollIntoView: true,
    });
    this.view.focus();
  }
}
