// How many variables a problem has, and whether all its parts agree on that.
import { counted } from '../formats/wording.js';
import { isMatrixData, overLimit } from './limits.js';
import { fillRowVectors, forEachEntry, type Located } from './read/entries.js';
import { planOfFields, type Reader } from './read/reader.js';
import type { Settings } from './read/settings.js';
import { entries, type Report } from './report.js';

/** A place in the request that fixes a number of variables. */
interface Claim {
  size: number;
  pointer: string;
  /** The claim in words, where it is not a vector's length. */
  words?: string;
}

const wordsOf = (claim: Claim) => claim.words ?? `has ${entries(claim.size)}`;

/** Reports every size that disagrees. Gives undefined if nothing fixes the dimension. */
export function settleDimension(reader: Reader, settings: Settings, located: Located[]): number | undefined {
  const { report, limits } = reader;
  const claims: Claim[] = [];
  const { dimension, start, nearestTo, space, variables } = settings;
  if (dimension !== undefined)
    claims.push({ size: dimension, pointer: '/dimension', words: `is ${dimension}` });
  for (const item of located) claims.push(...claimsOnWhole(report, item));
  if (start) claims.push({ size: start.length, pointer: '/start' });
  if (typeof nearestTo === 'object') claims.push({ size: nearestTo.length, pointer: '/nearestTo' });
  if (space) claims.push({ size: space.weights.length, pointer: '/space/weights' });
  if (variables) claims.push({ size: variables.length, pointer: '/variables' });

  const first = claims[0] ?? claimOfIndices(unwrapped(located));
  if (!first) return undefined;
  if (first.size === 0) report.abort(first.pointer, 'must have at least one entry');
  if (first.size > limits.maxDimension) {
    report.abort(first.pointer, `${wordsOf(first)}, ${overLimit(limits, 'maxDimension')}`);
  }
  for (const claim of claims) {
    if (claim.size !== first.size)
      report.error(claim.pointer, `${wordsOf(claim)} but ${first.pointer} ${wordsOf(first)}`);
  }
  const nearest = { indices: settings.nearestIndices, pointer: '/nearestIndices' };
  checkIndices(report, [...unwrapped(located).map(indexList), nearest], first.size);
  for (const { entry, inner } of located) {
    if (entry.indices) checkIndices(report, inner.map(indexList), entry.indices.length, "the set's");
  }
  forEachEntry(located, first.size, (item, n) => fillRowVectors(reader, item, n));
  return first.size;
}

const indexList = ({ entry, pointer }: Located) => ({
  indices: entry.indices,
  pointer: `${pointer}/indices`,
});

/** The entries whose `indices` count within all of x: these, and the terms of the sets that have none. */
const unwrapped = (located: Located[]): Located[] =>
  located.flatMap((item) => (item.entry.indices ? [item] : [item, ...item.inner]));

/** What an entry and its terms imply of the variables around it. With `indices`, that is only checked. */
function claimsOnWhole(report: Report, item: Located): Claim[] {
  const own = claimOfEntry(report, item);
  const claims = [...(own ? [own] : []), ...item.inner.flatMap((term) => claimsOnWhole(report, term))];
  const { indices, pointer } = indexList(item);
  if (!indices) return claims;
  const other = claims.find(({ size }) => size !== indices.length);
  if (indices.length === 0) report.error(pointer, 'must name at least one variable');
  else if (other)
    report.error(pointer, `has ${entries(indices.length)} but ${other.pointer} ${wordsOf(other)}`);
  return [];
}

/** The number of variables that an entry's fields imply, once their lengths are checked against each other. */
function claimOfEntry(report: Report, { entry, definition, pointer }: Located): Claim | undefined {
  const A = isMatrixData(entry.A) ? entry.A : undefined;
  const size = definition.dimension?.(entry);
  let claim: Claim | undefined;
  if (size !== undefined) claim = { size, pointer, words: `acts on ${counted(size, 'variable')}` };
  else if (A && (A.rows > 0 || A.cols > 0))
    claim = { size: A.cols, pointer: `${pointer}/A`, words: `has ${counted(A.cols, 'column')}` };

  for (const { name, kind } of planOfFields(definition.fields)) {
    const value = entry[name];
    if (kind?.kind !== 'vector' || !kind.per || !(value instanceof Float64Array)) continue;
    const own = { size: value.length, pointer: `${pointer}/${name}` };
    if (kind.per === 'row' && A) {
      if (own.size !== A.rows)
        report.error(own.pointer, `${wordsOf(own)} but A has ${counted(A.rows, 'row')}`);
    } else if (!claim) {
      claim = own;
    } else if (own.size !== claim.size) {
      const other = claim.pointer.slice(pointer.length + 1) || `this ${entry.type}`;
      report.error(own.pointer, `${wordsOf(own)} but ${other} ${wordsOf(claim)}`);
    }
  }
  return claim;
}

/** With nothing else to go by, the last variable is the highest one named. */
function claimOfIndices(located: Located[]): Claim | undefined {
  let highest = -1;
  let holder = '';
  for (const { entry, pointer } of located) {
    for (const index of entry.indices ?? []) if (index > highest) [highest, holder] = [index, pointer];
  }
  if (highest < 0) return undefined;
  return { size: highest + 1, pointer: `${holder}/indices`, words: `implies ${highest + 1} variables` };
}

function checkIndices(
  report: Report,
  lists: { indices?: Int32Array; pointer: string }[],
  dimension: number,
  whose = 'the',
): void {
  /** For each variable, the last list that named it, counted from 1. */
  let namedBy: Int32Array | undefined;
  lists.forEach(({ indices, pointer }, position) => {
    if (!indices) return;
    namedBy ??= new Int32Array(dimension);
    for (let k = 0; k < indices.length; k++) {
      const index = indices[k];
      if (index >= dimension) {
        return report.error(
          `${pointer}/${k}`,
          `is ${index}, but ${whose} variables run from 0 to ${dimension - 1}`,
        );
      }
      if (namedBy[index] === position + 1)
        return report.error(`${pointer}/${k}`, `repeats the index ${index}`);
      namedBy[index] = position + 1;
    }
  });
}
