// The API's work whose cost grows with a request or a reply. It runs in a thread unless it is small.
import type { Registry } from '../../src/catalog/registry.js';
import { type DatasetOptions, loadDataset } from '../../src/formats/dataset.js';
import { UnchosenMember } from '../../src/formats/members.js';
import { convertFile } from '../../src/formats/programs/index.js';
import { FormatError } from '../../src/formats/types.js';
import { InvalidProblem } from '../../src/problem/errors.js';
import { predict } from '../../src/problem/predict.js';
import { loweredToJson, problemToJson } from '../../src/problem/to-json.js';
import { planWithin } from '../memory.js';
import { invalidProblem, messageOf, notFound, Refusal } from '../refusal.js';
import { type ResultVectors, vectorsToJson } from '../result-json.js';
import type { BlobMap } from '../store/blobs.js';
import { pack, type Packed, unpack } from '../store/pack.js';
import type { Solve } from '../store/records.js';
import type { Submission } from '../store/submissions.js';
import { type BatchLimits, readBatch } from './batch.js';
import { type BodyLimits, readRequest } from './body.js';
import { predictionsCsv, solutionCsv } from './csv.js';
import { describeDataset } from './dataset-about.js';
import { writeForm } from './form-reply.js';
import { type Accepted, type Fetch, ProblemReader, toNewSolve } from './prepare.js';

export type IntakeLimits = BodyLimits & BatchLimits;

export interface TaskContext {
  registry: Registry;
  limits: IntakeLimits;
  fetch: Fetch;
}

const readerOf = ({ registry, limits, fetch }: TaskContext) =>
  new ProblemReader(registry, limits.problem, fetch);
const readProblem = async (body: Uint8Array, context: TaskContext) =>
  readerOf(context).read(await readRequest(body, context.limits));

/** Replies are bytes, which move between threads without a copy. */
const encode = (text: string): Uint8Array => Buffer.from(text);

const TASKS = {
  async prepareSolve(body: Uint8Array, context: TaskContext): Promise<Submission> {
    const blobs: BlobMap = new Map();
    return { solves: [toNewSolve(await readProblem(body, context), blobs)], blobs };
  },

  async prepareBatch(body: Uint8Array, context: TaskContext) {
    const sent = { bytes: body.length, json: await readRequest(body, context.limits) };
    return readBatch(sent, readerOf(context), context.limits);
  },

  async validate({ body, lowered }: { body: Uint8Array; lowered: boolean }, context: TaskContext) {
    const { problem, warnings } = await readProblem(body, context);
    const { dimension, stop } = problem;
    const { plan, estimatedBytes } = planWithin(
      problem,
      context.registry,
      context.limits.problem.maxMemoryBytes,
    );
    const validation = {
      valid: true,
      dimension,
      warnings,
      plan,
      stop,
      estimatedBytes,
      lowered: lowered ? loweredToJson(problem) : undefined,
    };
    return encode(JSON.stringify(validation));
  },

  async readDataset(
    { file, options }: { file: Uint8Array; options: DatasetOptions },
    { limits }: TaskContext,
  ) {
    const dataset = await loadDataset(file, { ...options, maxBytes: limits.maxBodyBytes });
    return { about: describeDataset(dataset), data: pack(dataset) };
  },

  async predict(
    { id, body, asCsv }: { id: string; body: Uint8Array; asCsv: boolean },
    { limits, fetch }: TaskContext,
  ) {
    const stored = await fetch({ kind: 'dataset', id });
    if (typeof stored === 'string') throw notFound('dataset');
    const predictions = predict(unpack(stored), await readRequest(body, limits), limits.problem);
    return encode(asCsv ? predictionsCsv(predictions) : JSON.stringify(predictions));
  },

  convert: (file: Uint8Array, { limits }: TaskContext) =>
    encode(JSON.stringify(convertFile(file, { maxBytes: limits.maxBodyBytes }))),

  renderProblem: (problem: Packed) =>
    encode(JSON.stringify(problemToJson(unpack<Accepted>(problem).problem))),

  renderSolve: ({ solve, vectors }: { solve: Solve; vectors: Packed }) =>
    encode(JSON.stringify({ ...solve, result: { ...solve.result, ...vectorsToJson(unpack(vectors)) } })),

  renderSolveForm: ({ solve, vectors }: { solve: Solve; vectors: Packed }) =>
    writeForm({ ...solve, result: { ...solve.result, ...unpack<ResultVectors>(vectors) } }),

  renderSolution(vectors: Packed) {
    const { x, variables } = unpack<ResultVectors>(vectors);
    return x && encode(solutionCsv(x, variables));
  },
};

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;

export interface Task<Name extends TaskName = TaskName> {
  name: Name;
  input: TaskInput<Name>;
}

const isStringTooLong = (error: unknown) =>
  /^(Invalid string length|Cannot create a string)/.test(messageOf(error));

export async function perform<Name extends TaskName>(
  { name, input }: Task<Name>,
  context: TaskContext,
): Promise<TaskOutput<Name>> {
  const task = TASKS[name] as (input: unknown, context: TaskContext) => unknown;
  try {
    return (await task(input, context)) as TaskOutput<Name>;
  } catch (error) {
    if (error instanceof InvalidProblem) throw invalidProblem(error.errors);
    if (isStringTooLong(error)) throw new Refusal('too-large', 'As JSON this would be larger than 512 MB.');
    if (!(error instanceof FormatError)) throw error;
    const choices = error instanceof UnchosenMember && { choices: error.choices };
    throw new Refusal('invalid-file', `The file cannot be read: ${error.message}`, {
      errors: [{ pointer: '', message: error.message, ...choices }],
    });
  }
}
