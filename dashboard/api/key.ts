// The API key: where it is kept, and the dialog that asks for it.
import { ask } from '../ui/dialog.js';
import { el } from '../ui/dom.js';
import { checkbox, Field, labelled } from '../ui/fields.js';
import { hint } from '../ui/parts.js';

const ITEM = 'nearpoint-api-key';

/** Null where the browser blocks storage. The key then lasts until the page is reloaded. */
function storage(kind: 'localStorage' | 'sessionStorage'): Storage | null {
  try {
    return window[kind];
  } catch {
    return null;
  }
}

const [tab, device] = [storage('sessionStorage'), storage('localStorage')];
const listeners: (() => void)[] = [];
let key = tab?.getItem(ITEM) ?? device?.getItem(ITEM) ?? '';
let openQuestion: Promise<boolean> | undefined;

export const apiKey = () => key;

/** Another key may be another tenant's, so whatever is on show has to be read again. */
export function onKeyChange(listener: () => void): void {
  listeners.push(listener);
}

/** Resolves to whether a key was saved. Requests that are refused together share one dialog. */
export function askForKey(wasRefused = false): Promise<boolean> {
  return (openQuestion ??= showDialog(wasRefused).finally(() => (openQuestion = undefined)));
}

async function showDialog(wasRefused: boolean): Promise<boolean> {
  const input = el('input', { type: 'password', autocomplete: 'off', value: wasRefused ? '' : key });
  const field = new Field('Key', input, key && !wasRefused ? 'Empty it to forget the key.' : '');
  if (wasRefused && key) field.setError('The service does not know the key that was given.');
  const keep = checkbox(Boolean(device?.getItem(ITEM)));
  const need = wasRefused ? 'This service needs an API key.' : 'Some services need an API key.';

  const isSaved = await ask({
    title: 'API key',
    content: [
      hint(`${need} Whoever runs it can give you one.`),
      field.element,
      labelled(keep, 'Remember it on this device'),
    ],
    accept: 'Use this key',
    isAnswered() {
      const isWellFormed = /^[!-~]*$/.test(input.value.trim());
      field.setError(isWellFormed ? '' : 'A key has no spaces or accented letters.');
      return isWellFormed;
    },
  });
  if (isSaved) save(input.value.trim(), keep.checked ? device : tab);
  return isSaved;
}

function save(entered: string, place: Storage | null): void {
  key = entered;
  for (const old of [tab, device]) old?.removeItem(ITEM);
  if (key) place?.setItem(ITEM, key);
  for (const listener of listeners) listener();
}
