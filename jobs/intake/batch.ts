import type { ProblemLimits } from '../../src/problem/limits.js';
import { newId } from '../ids.js';
import { type FieldError, invalidProblem, Refusal } from '../refusal.js';
import type { BlobMap } from '../store/blobs.js';
import type { NewSolve, Submission } from '../store/submissions.js';
import { Allowance } from './allowance.js';
import { isObject } from './body.js';
import { applyOverride, escapeToken, locateError } from './overrides.js';
import { type ProblemReader, toNewSolve } from './prepare.js';

export interface BatchLimits {
  maxBatchSize: number;
  maxTenantBytes: number;
  problem: ProblemLimits;
}

interface Member {
  json(): unknown;
  locate(error: FieldError): FieldError;
}

const FIELDS = ['problems', 'problem', 'overrides', 'warmStart', 'label'];
/** Members are alike, so even small arrays are worth storing once. */
const SHARED_FROM_BYTES = 1024;

const invalid = (pointer: string, message: string) => invalidProblem([{ pointer, message }]);

function listAt(body: Record<string, unknown>, field: string, { maxBatchSize }: BatchLimits): unknown[] {
  const list = body[field];
  if (!Array.isArray(list) || list.length === 0) throw invalid(`/${field}`, 'must be a list, and not empty');
  if (list.length <= maxBatchSize) return list;
  throw invalid(
    `/${field}`,
    `has ${list.length} entries; the limit is ${maxBatchSize} (NEARPOINT_MAX_BATCH)`,
  );
}

function membersOf(body: Record<string, unknown>, limits: BatchLimits): Member[] {
  if ('problems' in body === ('problem' in body || 'overrides' in body))
    throw invalid('', 'must have either problems, or problem and overrides');
  if ('problems' in body)
    return listAt(body, 'problems', limits).map((problem, i) => ({
      json: () => problem,
      locate: (error) => ({ ...error, pointer: `/problems/${i}${error.pointer}` }),
    }));
  if (!isObject(body.problem)) throw invalid('/problem', 'must be an object');
  return listAt(body, 'overrides', limits).map((override, i) => {
    const at = `/overrides/${i}`;
    if (!isObject(override)) throw invalid(at, 'must be an object');
    return {
      json: () => applyOverride(body.problem, override, at, limits.problem.maxNesting),
      locate: (error) => locateError(error, override, at),
    };
  });
}

function labelOf(
  { label = null }: Record<string, unknown>,
  { maxLabelLength }: ProblemLimits,
): string | null {
  if (label === null || (typeof label === 'string' && label.length <= maxLabelLength)) return label;
  throw invalid('/label', `must be text of at most ${maxLabelLength} characters`);
}

/** One invalid member refuses the whole batch. */
export async function readBatch(
  { json: body, bytes }: { json: unknown; bytes: number },
  reader: ProblemReader,
  limits: BatchLimits,
): Promise<Submission> {
  if (!isObject(body)) throw invalid('', 'must be an object');
  const unknown = Object.keys(body).find((field) => !FIELDS.includes(field));
  if (unknown !== undefined)
    throw invalid(`/${escapeToken(unknown)}`, `is not a field of a batch, which has ${FIELDS.join(', ')}`);
  const label = labelOf(body, limits.problem);
  const { warmStart = 'overrides' in body } = body;
  if (typeof warmStart !== 'boolean') throw invalid('/warmStart', 'must be true or false');
  const blobs: BlobMap = new Map();
  const solves: NewSolve[] = [];
  const members = membersOf(body, limits);
  const allowance = new Allowance(members.length, limits.maxTenantBytes);
  for (const { json, locate } of members) {
    const accepted = await reader.read(json()).catch((error: unknown) => {
      const errors = error instanceof Refusal && error.details.errors;
      throw errors ? invalidProblem(errors.map(locate)) : error;
    });
    if (label !== null) accepted.problem.label ??= label;
    if (warmStart) accepted.isInSeries = true;
    const solve = toNewSolve(accepted, blobs, SHARED_FROM_BYTES);
    allowance.count(solve, bytes + reader.fetchedBytes);
    solves.push(solve);
  }
  return { solves, blobs, batch: { id: newId(), label } };
}
