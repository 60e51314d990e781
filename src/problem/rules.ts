// Rules that join a method or a space to the terms and sets.
import type { SetDefinition, TermDefinition } from '../catalog/definition.js';
import { METHODS, type MethodDefinition } from '../catalog/methods.js';
import type { Vec } from '../linalg/types.js';
import type { Located } from './read/entries.js';
import type { Settings } from './read/settings.js';
import type { Report } from './report.js';

const methodsThat = (trait: keyof MethodDefinition) =>
  METHODS.filter((method) => method[trait]).map((method) => method.name);

const NEAREST_METHODS = methodsThat('acceptsNearestTo');
const NONSMOOTH_METHODS = methodsThat('acceptsNonsmooth');

export function checkMethod(
  report: Report,
  { method, nearestTo, nearestIndices }: Settings,
  terms: Located<TermDefinition>[],
  sets: Located<SetDefinition>[],
) {
  const { name } = method;
  if (nearestTo !== undefined && !NEAREST_METHODS.includes(name)) {
    report.error('/nearestTo', `needs the method ${NEAREST_METHODS.join(' or ')}, not ${name}`);
  }
  if (nearestIndices) {
    if (nearestTo === undefined) report.error('/nearestIndices', 'needs nearestTo');
    else if (name !== 'auto') report.error('/nearestIndices', `needs the method auto, not ${name}`);
    else if (nearestIndices.length === 0) report.error('/nearestIndices', 'must name at least one variable');
  }
  if (method.name === 'armijo' || method.name === 'armijo-nearest') {
    const { betaMin = 0, betaMax = Infinity } = method;
    if (betaMin > betaMax) report.error('/method/betaMin', `is ${betaMin}, above betaMax ${betaMax}`);
  }
  if (name === 'auto') return;
  const beyond = [...terms, ...sets].filter(
    ({ entry, definition }) => entry.weight !== 0 && definition.needsAuto?.(entry),
  );
  for (const { entry, pointer } of beyond)
    report.error(pointer, `(${entry.type}) needs the method auto, not ${name}`);
  if (beyond.length > 0 || NONSMOOTH_METHODS.includes(name)) return;
  for (const { entry, definition, pointer } of terms) {
    if (entry.weight === 0) continue;
    const smoothness = definition.smoothness?.(entry) ?? 'differentiable';
    if (smoothness === 'nonsmooth') {
      const methods = NONSMOOTH_METHODS.join(' or ');
      report.error(
        pointer,
        `(${entry.type}) is not differentiable, so it needs the method ${methods}, not ${name}`,
      );
    } else if (smoothness !== 'lipschitz' && method.name === 'constant-step' && method.beta === undefined) {
      const cause = `the gradient of ${pointer} (${entry.type}) has no Lipschitz constant`;
      return report.error('/method/beta', `is required, because ${cause}; armijo needs none`);
    }
  }
}

export function checkSpace(report: Report, weights: Vec, sets: Located<SetDefinition>[]): void {
  for (const { entry, definition, pointer } of sets) {
    if (!definition.needsEqualWeights || entry.A) continue;
    const own = entry.indices ? Float64Array.from(entry.indices, (index) => weights[index]) : weights;
    if (own.every((weight) => weight === own[0])) continue;
    report.error(
      pointer,
      `(${entry.type}) needs equal weights on its variables in /space/weights: ` +
        'with unequal ones its projection has no practical form',
    );
  }
}
