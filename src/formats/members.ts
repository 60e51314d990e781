import { type Dataset, FormatError } from './types.js';
import { quoted, quotedList } from './wording.js';

/** As many as a list to choose from can show. */
const MOST_LISTED = 200;

export const sourceOf = (member: string, members: string[]) => ({
  member,
  members: members.slice(0, MOST_LISTED).map((name) => name.slice(0, 500)),
});

/** A member may be named without its folder or extension, and in any case, if that tells it apart. */
export function findMember(members: string[], wanted: string): string | undefined {
  const spellings = [
    (name: string) => name,
    (name: string) => name.replace(/^.*\//, ''),
    (name: string) => name.replace(/^.*\/|\.\w+$/g, ''),
  ];
  for (const fold of [(name: string) => name, (name: string) => name.normalize().trim().toLowerCase()]) {
    for (const spell of spellings) {
      const found = members.filter((name) => fold(spell(name)) === fold(wanted));
      if (found.length === 1) return found[0];
    }
  }
}

/** `name` also labels an upload, so it must match a member only where there are several. */
export function chooseMember(
  members: string[],
  { member, name }: { member?: string; name?: string },
  noun: string,
): NonNullable<Dataset['source']> {
  if (members.length === 0) throw new FormatError(`the file holds no ${noun}`);
  const wanted = member ?? (members.length === 1 ? members[0] : name);
  const found = wanted === undefined ? undefined : findMember(members, wanted);
  if (found !== undefined) return sourceOf(found, members);
  const cause =
    wanted === undefined ? `the file holds several ${noun}s` : `there is no ${noun} ${quoted(wanted)}`;
  throw new UnchosenMember(
    `${cause}; set the option ${member === undefined ? 'name or ' : ''}member to one of ${quotedList(members)}`,
    sourceOf('', members).members,
  );
}

/** A refusal that any of `choices` would settle. */
export class UnchosenMember extends FormatError {
  constructor(
    message: string,
    readonly choices: string[],
  ) {
    super(message);
  }
}
