// Restates a model with added variables, so that only linear rows, cones and a quadratic objective remain.
import { lossEpigraph, penaltyEpigraph } from '../../../../catalog/bodies/epigraph.js';
import type { Affine } from '../../../../catalog/forms/affine.js';
import type { HasForm } from '../../../../catalog/forms/writer.js';
import { embed, matrixFrom } from '../../../../linalg/matrix.js';
import type { Matrix, Vec } from '../../../../linalg/types.js';
import { filled, vector } from '../../../../linalg/workspace.js';
import type { LossPart, Objective, PenaltyPart } from '../../../../problem/types.js';
import type { Image, Model } from '../../../model/model.js';
import { addConditions, addCosts } from './assemble.js';
import { squareRoot } from './square-root.js';
import { Unknowns } from './unknowns.js';
import { Conditions, Costs, Writer } from './writer.js';

export interface FormOptions {
  /**
   * For engines that take any loss and any body. The objective's smooth losses stay as they are, as quadratic
   * ones always do. So do bodies without a form, and any other function without one becomes a body.
   */
  keepsSmooth?: boolean;
}

export interface ConicForm {
  /** The original variables come first, and so do the original rows and the images that stay. */
  model: Model;
  /** The added variables that go with x: with them the form has the objective that the original has at x. */
  lift(x: Vec): Vec;
}

const isKept = ({ loss }: LossPart, { keepsSmooth }: FormOptions) => Boolean(keepsSmooth || loss.isQuadratic);
const stays = ({ body }: Image, { keepsSmooth }: FormOptions) =>
  Boolean(body.conic ?? (keepsSmooth && !body.form));
const functionOf = (part: LossPart | PenaltyPart): HasForm => ('loss' in part ? part.loss : part.penalty);

/** The parts that give way to their forms. */
function replaced({ losses, penalties, images, caps }: Model, options: FormOptions) {
  const functions = [
    ...losses.filter((part) => !isKept(part, options)),
    ...penalties,
    ...caps.flatMap(({ objective }) => [...objective.losses, ...objective.penalties]),
  ];
  return [
    ...functions.map((part) => ({ A: part.A, entry: functionOf(part) })),
    ...images.filter((image) => !stays(image, options)).map(({ A, body }) => ({ A, entry: body as HasForm })),
  ];
}

/** About how many matrix entries the form adds, from sizes alone. Null where `toConicForm` gives null. */
export function conicSize(model: Model): number | null {
  const parts = replaced(model, {});
  if (parts.some(({ entry }) => !entry.form)) return null;
  const capped = model.caps.flatMap(({ objective: { absolutes, priced, quadratics } }) => [
    ...[...absolutes, ...priced].map(({ A }) => A),
    ...quadratics.map(({ Q }) => Q),
  ]);
  const matrices = [...parts.map(({ A }) => A), ...capped];
  // The entries of a semidefinite matrix are all coupled with each other.
  const coupled = parts.reduce((sum, { entry: { formOrder = 0 } }) => sum + formOrder ** 4 / 8, 0);
  return matrices.reduce((sum, { rows, nonzeros }) => sum + nonzeros + 3 * rows, coupled);
}

/** Null if a plugin's entry has no form, unless `keepsSmooth`. A model that needs no change comes back itself. */
export function toConicForm(model: Model, options: FormOptions = {}): ConicForm | null {
  const parts = replaced(model, options);
  if (!options.keepsSmooth && parts.some(({ entry }) => !entry.form)) return null;
  if (parts.length + model.caps.length === 0) return { model, lift: () => new Float64Array(0) };

  const unknowns = new Unknowns(model.dimension);
  const costs = new Costs();
  const all: Conditions[] = [];
  const writerFor = (source: Conditions['source']) =>
    new Writer(unknowns, all[all.push(new Conditions(source)) - 1], costs);
  writeFunctions(writerFor(null), [
    ...model.losses.filter((part) => !isKept(part, options)),
    ...model.penalties,
  ]);
  for (const { A, body, source } of model.images.filter((image) => !stays(image, options)))
    body.form!(writerFor(source), unknowns.rowsOf(A));
  for (const { objective, limit, source } of model.caps)
    writerFor(source).atMost(limit, (form) => writeSum(form, objective));

  const lifted = keptParts(model, unknowns, options);
  addCosts(lifted, unknowns, costs);
  for (const conditions of all) addConditions(lifted, unknowns, conditions);
  return { model: lifted, lift: (x) => unknowns.lift(x) };
}

function writeFunctions(form: Writer, parts: (LossPart | PenaltyPart)[]): void {
  for (const part of parts) {
    const [own, z] = [form.weighted(part.weight), form.unknowns.rowsOf(part.A)];
    if (functionOf(part).form) functionOf(part).form!(own, z);
    else writeEpigraph(own, part, z);
  }
}

function writeEpigraph(form: Writer, part: LossPart | PenaltyPart, z: Affine[]): void {
  const t = form.variable((at) => {
    const point = Float64Array.from(z, at);
    const value = 'loss' in part ? part.loss.evaluate(point, point.slice()) : part.penalty.value(point);
    return Number.isFinite(value) ? value : 0;
  });
  form.add(t);
  form.inBody('loss' in part ? lossEpigraph(part.loss, z.length) : penaltyEpigraph(part.penalty, z.length), [
    ...z,
    t,
  ]);
  const domain = 'loss' in part && part.loss.domain;
  if (domain) z.forEach((entry, i) => form.require(entry, domain.edge?.[i] ?? 0, Infinity));
}

function writeSum(form: Writer, objective: Objective): void {
  const { unknowns } = form;
  writeFunctions(form, [...objective.losses, ...objective.penalties]);
  form.add(objective.constant);
  objective.linear?.forEach((c, j) => c && form.add(unknowns.variable(j), c));
  for (const { Q, weight } of objective.quadratics)
    for (const value of unknowns.rowsOf(squareRoot(Q.toSparse()))) form.addSquare(value, weight);
  for (const { A, b, weights } of objective.absolutes)
    unknowns.rowsOf(A).forEach((value, i) => form.addDistance(value, b[i], b[i], weights[i]));
  for (const { A, lower, upper, price } of objective.priced)
    unknowns.rowsOf(A).forEach((value, i) => form.addDistance(value, lower[i], upper[i], price[i]));
}

/** What needs no form, acting on all the variables. */
function keptParts(model: Model, { dimension, lower }: Unknowns, options: FormOptions): Model {
  const widened = <Part extends { A: Matrix }>(part: Part) => ({
    ...part,
    A: embed(part.A, null, dimension),
  });
  const padded = (values: Vec, rest = vector(dimension)) => (rest.set(values), rest);
  const { kinks, linear } = model;
  const floor = vector(dimension);
  floor.set(lower, model.dimension);
  return {
    ...model,
    dimension,
    losses: model.losses.filter((part) => isKept(part, options)).map(widened),
    quadratics: model.quadratics.map(({ Q, weight }) => ({ Q: paddedSquare(Q, dimension), weight })),
    linear: linear && padded(linear),
    lower: padded(model.lower, floor),
    upper: padded(model.upper, filled(dimension, Infinity)),
    kinks: kinks && { at: padded(kinks.at), below: padded(kinks.below), above: padded(kinks.above) },
    steep: options.keepsSmooth ? model.steep : [],
    rows: model.rows.map(widened),
    images: model.images.filter((image) => stays(image, options)).map(widened),
    penalties: [],
    caps: [],
  };
}

function paddedSquare(Q: Matrix, size: number): Matrix {
  if (size === Q.rows) return Q;
  const data = Q.toSparse();
  const indptr = new Int32Array(size + 1).fill(data.indptr[Q.rows]);
  indptr.set(data.indptr);
  return matrixFrom({ ...data, rows: size, cols: size, indptr });
}
