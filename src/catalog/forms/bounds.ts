// Each function returns an expression in added variables that is at least a function of its arguments.
import { type Affine, asAffine, sumOf } from './affine.js';
import type { FormWriter } from './writer.js';

/** exp(value) */
export function expBound(form: FormWriter, value: Affine): Affine {
  const t = form.variable((at) => Math.exp(at(value)));
  form.inCone('exponential', [value, 1, t]);
  return t;
}

/** u·log(u/v), with u, v >= 0. */
export function relativeEntropyBound(form: FormWriter, u: Affine | number, v: Affine | number): Affine {
  const t = form.variable((at) => {
    const top = at(asAffine(u));
    return top && top * Math.log(top / at(asAffine(v)));
  });
  form.inCone('exponential', [t.times(-1), u, v]);
  return t;
}

/** −log(value). The cone compares the value with the size to expect of it. */
export function negativeLogBound(form: FormWriter, value: Affine, size = 1): Affine {
  return relativeEntropyBound(form, 1, value.times(1 / size)).minus(Math.log(size));
}

/** log Σ exp(valuesᵢ): the least t with Σ exp(valuesᵢ − t) <= 1. */
export function logSumExpBound(form: FormWriter, values: Affine[]): Affine {
  if (values.length === 1) return values[0];
  const t = form.variable((at) => {
    const all = values.map(at);
    const largest = all.reduce((most, value) => Math.max(most, value));
    return largest + Math.log(all.reduce((sum, value) => sum + Math.exp(value - largest), 0));
  });
  form.require(sumOf(values.map((value) => expBound(form, value.minus(t)))), -Infinity, 1);
  return t;
}

/** |value|ᵖ as t·sizeᵖ⁻¹, so that the cone's three entries are alike where |value| is about `size`. */
export function powerBound(form: FormWriter, value: Affine, p: number, size: number): Affine {
  const t = form.variable((at) => size * (Math.abs(at(value)) / size) ** p);
  form.inCone('power', [t, size, value], 1 / p);
  return t.times(size ** (p - 1));
}
