// A part that a plugin misnames or missizes would be ignored, and the wrong problem solved. These refuse it.
import { identity } from '../linalg/matrix.js';
import type { Matrix } from '../linalg/types.js';
import type { SetDefinition, TermDefinition } from './definition.js';
import type { ConvexSet, Interval, Term } from './types.js';

/** A plugin that cannot be used. The message names the entry and the cause. */
export class PluginError extends Error {
  override readonly name = 'PluginError';
}

/** For each part that may be built, the form it must have, and whether it has it. */
type PartChecks<Built> = { [Part in keyof Built]-?: [form: string, holds: boolean] };

const hasLength = (values: unknown, length?: number) =>
  values instanceof Float64Array && values.length === length;
const spans = (interval?: Interval, length?: number) =>
  hasLength(interval?.lower, length) && hasLength(interval?.upper, length);
const actsOn = (A: Matrix | undefined, n: number) => typeof A?.times === 'function' && A.cols === n;

const isFunction = (value: unknown) => typeof value === 'function';

const FOR_AUTO = 'and declare `needsAuto`';

export function guardTerm(definition: TermDefinition): TermDefinition {
  function build(...args: Parameters<TermDefinition['build']>): Term {
    const n = args[1];
    const term = definition.build(...args) ?? {};
    const { smooth, Q, c, constant, absolute, priced, nonsmooth } = term;
    const isForAuto = Boolean(definition.needsAuto?.(args[0]));
    const rows = absolute?.A?.rows;
    requireParts(definition.type, term, {
      smooth: [
        `{ A, loss: { evaluate } }, where A has ${n} columns`,
        actsOn(smooth?.A, n) && typeof smooth?.loss?.evaluate === 'function',
      ],
      Q: [`a ${n}×${n} matrix`, actsOn(Q, n) && Q?.rows === n],
      c: [`a Float64Array of length ${n}`, hasLength(c, n)],
      constant: ['a finite number', Number.isFinite(constant)],
      absolute: [
        `{ A, b, weights }, where A has ${n} columns and the vectors an entry per row`,
        actsOn(absolute?.A, n) && hasLength(absolute?.b, rows) && hasLength(absolute?.weights, rows),
      ],
      priced: [
        `{ A, lower, upper, price }, where A has ${n} columns and the vectors an entry per row, ${FOR_AUTO}`,
        actsOn(priced?.A, n) &&
          spans(priced, priced?.A.rows) &&
          hasLength(priced?.price, priced?.A.rows) &&
          isForAuto,
      ],
      nonsmooth: [
        `{ A, penalty: { value, prox } }, where A has ${n} columns, ${FOR_AUTO}`,
        actsOn(nonsmooth?.A, n) &&
          [nonsmooth?.penalty?.value, nonsmooth?.penalty?.prox].every(isFunction) &&
          isForAuto,
      ],
    });
    return term;
  }
  return { ...definition, build };
}

export function guardSet(definition: SetDefinition): SetDefinition {
  function build(...args: Parameters<SetDefinition['build']>): ConvexSet {
    const n = args[1];
    const set = definition.build(...args) ?? {};
    const { bounds, rows, image, cap, rowNames, projection, ball } = set;
    requireParts(definition.type, set, {
      bounds: [`{ lower, upper }, each a Float64Array of length ${n}`, spans(bounds, n)],
      rows: [
        `{ A, lower, upper }, where A has ${n} columns and the vectors an entry per row`,
        actsOn(rows?.A, n) && spans(rows, rows?.A.rows),
      ],
      image: [
        `{ A, body: { project } }, where A has ${n} columns`,
        actsOn(image?.A, n) && typeof image?.body?.project === 'function',
      ],
      cap: [
        `{ terms, limit }, with the terms of a \`field.terms\` and a finite limit, ${FOR_AUTO}`,
        Array.isArray(cap?.terms) && Number.isFinite(cap.limit) && Boolean(definition.needsAuto?.(args[0])),
      ],
      rowNames: [
        'a list with a name for each of `rows`',
        Array.isArray(rowNames) && rowNames.length === rows?.A?.rows,
      ],
      projection: ['a function from weights to a projection', typeof projection === 'function'],
      ball: [
        '{ norm: 1 or 2, center, radius }',
        (ball?.norm === 1 || ball?.norm === 2) && (ball.center === null || hasLength(ball.center, n)),
      ],
      isOrder: ['true or false', typeof set.isOrder === 'boolean'],
    });
    if (bounds || rows || image || cap) return set;
    // The methods read a set's parts, so one that is known only by its projection becomes a body.
    const project = projection?.(null);
    if (typeof project === 'function') return { ...set, image: { A: identity(n), body: { project } } };
    throw new PluginError(
      `"${definition.type}" must build bounds, rows, an image, or a projection for null weights`,
    );
  }
  return { ...definition, build };
}

function requireParts<Built extends object>(type: string, built: Built, checks: PartChecks<Built>): void {
  const known = Object.keys(checks).join(', ');
  const parts = Object.keys(built).filter((part) => built[part as keyof Built] !== undefined);
  if (parts.length === 0) throw new PluginError(`"${type}" must build an object with some of: ${known}`);
  for (const part of parts) {
    if (!Object.hasOwn(checks, part))
      throw new PluginError(`"${type}" built "${part}", which is none of: ${known}`);
    const [form, holds] = checks[part as keyof Built];
    if (!holds) throw new PluginError(`"${type}" must build "${part}" as ${form}`);
  }
}
