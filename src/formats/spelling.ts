import { distance } from 'fastest-levenshtein';

const fold = (name: string) => name.slice(0, 100).toLowerCase().replace(/[-_ ]/g, '');
const digitsOf = (name: string) => name.replace(/\D/g, '');
const lettersOf = (name: string) => [...name].sort().join('');

/**
 * The one known name that `name` is a slip for: it differs in case or punctuation, by a letter in every six,
 * or by two letters in each other's place. Names with other digits, such as l1 and l2, mean other things.
 */
export function intendedName(name: string, known: readonly string[]): string | undefined {
  const given = fold(name);
  const slips = known.slice(0, 10_000).map((other) => {
    const folded = fold(other);
    if (digitsOf(folded) !== digitsOf(given)) return Infinity;
    const edits = distance(given, folded);
    return edits === 2 && lettersOf(given) === lettersOf(folded) ? 1 : edits;
  });
  const fewest = Math.min(...slips);
  const allowed = given.length < 4 ? 0 : Math.max(1, Math.floor(given.length / 6));
  const at = slips.indexOf(fewest);
  return fewest <= allowed && at === slips.lastIndexOf(fewest) ? known[at] : undefined;
}
