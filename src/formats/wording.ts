/** A piece of a file as a message shows it: quoted, on one line, and short. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

export function quotedList(items: readonly string[]): string {
  const shown = items.slice(0, 12).map(quoted).join(', ');
  return items.length > 12 ? `${shown} and ${items.length - 12} more` : shown;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
