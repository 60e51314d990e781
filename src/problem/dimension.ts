// How many variables a problem has, and whether all its parts agree on that.
import { counted } from '../formats/wording.js';
import { isMatrixData, overLimit } from './limits.js';
import { fillRowVectors, type Located } from './read/entries.js';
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
  for (const item of located) {
    const claim = claimOfEntry(report, item);
    const { indices } = item.entry;
    if (!indices) {
      if (claim) claims.push(claim);
    } else if (indices.length === 0) {
      report.error(`${item.pointer}/indices`, 'must name at least one variable');
    } else if (claim && claim.size !== indices.length) {
      report.error(
        `${item.pointer}/indices`,
        `has ${entries(indices.length)} but ${claim.pointer} ${wordsOf(claim)}`,
      );
    }
  }
  if (start) claims.push({ size: start.length, pointer: '/start' });
  if (typeof nearestTo === 'object') claims.push({ size: nearestTo.length, pointer: '/nearestTo' });
  if (space) claims.push({ size: space.weights.length, pointer: '/space/weights' });
  if (variables) claims.push({ size: variables.length, pointer: '/variables' });

  const first = claims[0] ?? claimOfIndices(located);
  if (!first) return undefined;
  if (first.size === 0) report.abort(first.pointer, 'must have at least one entry');
  if (first.size > limits.maxDimension) {
    report.abort(first.pointer, `${wordsOf(first)}, ${overLimit(limits, 'maxDimension')}`);
  }
  for (const claim of claims) {
    if (claim.size !== first.size)
      report.error(claim.pointer, `${wordsOf(claim)} but ${first.pointer} ${wordsOf(first)}`);
  }
  const lists = located.map(({ entry, pointer }) => ({
    indices: entry.indices,
    pointer: `${pointer}/indices`,
  }));
  checkIndices(
    report,
    [...lists, { indices: settings.nearestIndices, pointer: '/nearestIndices' }],
    first.size,
  );
  for (const item of located) fillRowVectors(reader, item, item.entry.indices?.length ?? first.size);
  return first.size;
}

/** The number of variables that an entry's fields imply, once their lengths are checked against each other. */
function claimOfEntry(report: Report, { entry, definition, pointer }: Located): Claim | undefined {
  const A = isMatrixData(entry.A) ? entry.A : undefined;
  const size = definition.dimension?.(entry);
  let claim: Claim | undefined;
  if (size !== undefined) claim = { size, pointer, words: `acts on ${counted(size, 'variable')}` };
  else if (A) claim = { size: A.cols, pointer: `${pointer}/A`, words: `has ${counted(A.cols, 'column')}` };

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
          `is ${index}, but the variables run from 0 to ${dimension - 1}`,
        );
      }
      if (namedBy[index] === position + 1)
        return report.error(`${pointer}/${k}`, `repeats the index ${index}`);
      namedBy[index] = position + 1;
    }
  });
}
