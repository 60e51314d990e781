// Lays out the judge's evidence by the user's own constraints.
import type { Vec } from '../../linalg/types.js';
import { maxAbs } from '../../linalg/vector.js';
import { withWorkspace } from '../../linalg/workspace.js';
import type { Model } from '../model/model.js';
import type { Run } from '../run.js';
import type { Setting } from '../setting.js';
import type { Ending } from '../types.js';
import { explainInfeasible } from './conflict/index.js';
import type { Finding } from './conflict/types.js';
import { minimise } from './index.js';
import { farkasByConstraint, multipliersByConstraint } from './prices.js';
import { silentObserver, type Minimum, type Verdict } from './types.js';

const MAX_ENTRIES_SHOWN = 5;

export function withEvidence({ model, original }: Setting, minimum: Minimum): Ending {
  const { x, at, objective } = minimum;
  return {
    outcome: 'optimal',
    message: 'Found a minimiser to the tolerance.',
    x,
    ...(at.model === model ? { at } : { residual: at.cell.residual(at.point.x, null) }),
    minimumBound: objective - minimum.gap(),
    multipliers: multipliersByConstraint(minimum, original.constraints),
  };
}

export function noMinimiser(
  { original }: Setting,
  run: Run,
  verdict: Extract<Verdict, { outcome: 'infeasible' | 'unbounded' }>,
): Ending {
  if (verdict.outcome === 'unbounded') {
    const largest = maxAbs(verdict.ray);
    const certificate = { point: verdict.point.slice(), ray: verdict.ray.map((entry) => entry / largest) };
    return {
      outcome: 'unbounded',
      message: rayMessage(certificate.ray, original.variables),
      x: null,
      certificate,
    };
  }
  const { form, multipliers } = verdict;
  const { model } = form;
  const solve = (stated: Model) => findingOf(stated, run);
  const { message, farkas, warnings, ...rest } = explainInfeasible(model, multipliers, original, solve);
  run.warnings.push(...warnings);
  const certificate = { multipliers: farkasByConstraint(model, farkas, original.constraints), ...rest };
  return { outcome: 'infeasible', message, x: null, certificate };
}

function findingOf(model: Model, { stop, evaluations, hooks }: Run): Finding {
  return withWorkspace(() => {
    const observer = { ...silentObserver(evaluations), memoryLimitBytes: hooks.memoryLimitBytes };
    const verdict = minimise(model, { tolerance: stop.tolerance, isHasty: true, observer });
    if (verdict.outcome === 'optimal') return { minimiser: verdict.x.slice() };
    return verdict.outcome === 'infeasible' ? { farkas: verdict.multipliers } : {};
  });
}

function rayMessage(ray: Vec, variables?: string[]): string {
  const moving = [...ray.keys()].filter((j) => Math.abs(ray[j]) > 1e-9);
  const shown = moving.sort((i, j) => Math.abs(ray[j]) - Math.abs(ray[i])).slice(0, MAX_ENTRIES_SHOWN);
  const entries = shown.map((j) => `d[${variables?.[j] ?? j}] = ${Number(ray[j].toPrecision(4))}`).join(', ');
  const rest = moving.length > shown.length ? ` and ${moving.length - shown.length} smaller entries` : '';
  return `The objective falls without limit along the feasible direction with ${entries}${rest}.`;
}
