import { type Child, div, el } from './dom.js';
import { button, form, submitButton } from './parts.js';

interface Question {
  title: string;
  content: Child[];
  accept: string;
  /** The dialog stays open while this is false. */
  isAnswered?(): boolean;
}

/** Shows a modal dialog. Resolves to whether the user accepted. */
export function ask({ title, content, accept, isAnswered = () => true }: Question): Promise<boolean> {
  const actions = div(
    'row end',
    button('Cancel', () => dialog.close()),
    submitButton(accept),
  );
  const submit = () => isAnswered() && dialog.close('accepted');
  const dialog: HTMLDialogElement = el(
    'dialog',
    { ariaLabel: title },
    form(submit, el('h2', {}, title), ...content, actions),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve(dialog.returnValue === 'accepted');
    }),
  );
}
