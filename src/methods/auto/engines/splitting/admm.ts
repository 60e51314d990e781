// ADMM on q(x) + h(A·x), written as the Douglas-Rachford iteration on v = z + y/stiffness:
//   z = the proximal step of h at v;  x = the linear step towards 2z − v;  v += relaxation·(A·x − z).
import { checkInterrupt } from '../../../../linalg/interrupt.js';
import type { Vec } from '../../../../linalg/types.js';
import { clamp, combine, distance, divide, multiply, scale, scatter } from '../../../../linalg/vector.js';
import { copyOf, vector } from '../../../../linalg/workspace.js';
import { quadraticDiagonal } from '../../../model/curvature.js';
import type { Duals } from '../../../model/model.js';
import { Point, Smooth } from '../../../model/smooth.js';
import type { Task } from '../types.js';
import { Anderson } from './anderson.js';
import { balance } from './balance.js';
import { blocksOf, quadraticOf } from './blocks.js';
import { costsOf } from './cost.js';
import { Gauge } from './gauge.js';
import { LinearStep } from './linear-step.js';
import { Stack } from './stack.js';

const RELAXATION = 1.5;
/** Equations are this much stiffer than other rows, where the linear step is exact. */
const EQUATION_STIFFNESS = 1e3;
/** The stiffness is reviewed after `first` steps, and then whenever their number has grown by this factor. */
const REVIEW = { first: 5, growth: 1.3 };
/** A change of stiffness costs a factorisation and the acceleration's memory, so a small one is not made. */
const CHANGE = { least: 2, most: 100 };
const MAX_UNCHECKED = 50;

const within = (most: number, ratio: number) => Math.max(1 / most, Math.min(most, ratio));

export class Admm {
  private readonly stack: Stack;
  private readonly linear: LinearStep;
  private readonly anderson: Anderson;
  private readonly gauge: Gauge;
  private readonly smooth: Smooth;
  private readonly candidate: Point;
  private readonly duals: Duals;
  private readonly v: Vec;
  private readonly z: Vec;
  /** y/stiffness */
  private readonly offset: Vec;
  private readonly y: Vec;
  private readonly move: Vec;
  /** As they were at the last review. */
  private readonly reviewed: { x: Vec; z: Vec; offset: Vec };

  constructor(private readonly task: Task) {
    const { model, start, observer } = task;
    const stack = (this.stack = new Stack(blocksOf(model, start)));
    const fresh = () => vector(stack.rows);
    [this.v, this.z, this.offset, this.y, this.move] = [fresh(), fresh(), fresh(), fresh(), fresh()];
    this.reviewed = { x: copyOf(start), z: fresh(), offset: fresh() };
    balance(stack.blocks, quadraticDiagonal(quadraticOf(model)), stack.split(stack.stiffness));
    this.linear = new LinearStep(task, stack);
    this.anderson = new Anderson(stack.stiffness);
    this.gauge = new Gauge(task);
    this.smooth = new Smooth(model, observer.counts);
    this.candidate = new Point(model);
    const count = model.rows.length + model.images.length + model.penalties.length;
    this.duals = {
      multipliers: stack.split(this.y).slice(0, count),
      contacts: stack.split(this.z).slice(model.rows.length, count),
    };
  }

  run(): void {
    const { anderson, gauge, v, move } = this;
    const stepWork = costsOf(this.task.model).admmStep;
    this.begin();
    let [reviewAt, checkAt, checkBelow] = [REVIEW.first, 0, 0];
    for (let step = 1; ; step++) {
      checkInterrupt();
      this.findMove();
      if (!anderson.advance(v, move)) continue;
      if (step >= checkAt || step >= reviewAt || anderson.length <= checkBelow) {
        if (this.check()) return;
        if (gauge.isFutile(step, anderson.length, this.linear.work + step * stepWork)) return this.giveUp();
        // The error falls about as the move does.
        checkBelow = anderson.length / Math.max(1.2, Math.min(gauge.excess, 1e3) ** 0.8);
        checkAt = step + Math.min(MAX_UNCHECKED, 10 + step);
        this.linear.rebase();
      }
      if (step >= reviewAt) {
        const factor = this.review();
        const isFarOff = factor === CHANGE.most || factor === 1 / CHANGE.most;
        reviewAt = Math.max(step + REVIEW.first, isFarOff ? 0 : step * REVIEW.growth);
        checkBelow *= Math.sqrt(factor);
      }
    }
  }

  private begin(): void {
    const { stack, linear, task, v, y } = this;
    const stiffness = stack.split(stack.stiffness);
    stack.blocks.forEach(({ isEquation }, k) => {
      if (!isEquation || linear.way === 'iterate') return;
      for (let i = 0; i < stiffness[k].length; i++) if (isEquation(i)) stiffness[k][i] *= EQUATION_STIFFNESS;
    });
    linear.prepare();
    task.duals?.multipliers.forEach((multiplier, k) => stack.split(y)[k].set(multiplier));
    stack.times(task.start, this.reviewed.z);
    divide(y, stack.stiffness, this.reviewed.offset);
    combine(1, this.reviewed.z, 1, this.reviewed.offset, v);
  }

  private findMove(): void {
    const { stack, linear, v, z, offset, move } = this;
    this.task.observer.counts.projection++;
    stack.step(v, z);
    combine(1, v, -1, z, offset);
    combine(1, z, -1, offset, move);
    linear.take(move);
    stack.times(linear.x, move);
    combine(RELAXATION, move, -RELAXATION, z, move);
  }

  /** Variables that a block acts on directly take its values, which have its exact zeros and lie in its domain. */
  private check(): boolean {
    const { stack, candidate, task } = this;
    candidate.x.set(this.linear.x);
    if (this.linear.way !== 'diagonal') {
      stack.split(this.z).forEach((own, k) => {
        const { selection } = stack.matrices[k];
        if (selection) scatter(own, selection, candidate.x);
      });
    }
    clamp(candidate.x, task.model.lower, task.model.upper, candidate.x);
    multiply(this.offset, stack.stiffness, this.y);
    this.smooth.evaluate(candidate);
    return this.gauge.check(candidate, this.duals, 'splitting');
  }

  /**
   * Two signs call for more stiffness: y/stiffness has travelled farther than z since the last review, or the
   * gap outweighs the slope. Either alone misleads on images with holes. Returns the factor applied.
   */
  private review(): number {
    const { stack, z, offset, reviewed, gauge } = this;
    const travel =
      distance(offset, reviewed.offset, stack.stiffness) / distance(z, reviewed.z, stack.stiffness);
    const lopsidedness = within(CHANGE.most ** 2, gauge.lopsidedness) || 1;
    // A point that takes all its blocks' values has no gap to go by.
    const hasGap = this.linear.way === 'diagonal' || stack.matrices.some((A) => !A.selection);
    let factor = within(CHANGE.most, hasGap ? Math.sqrt(travel) * Math.cbrt(lopsidedness) : travel);
    if (!(Math.max(factor, 1 / factor) >= CHANGE.least)) factor = 1;
    else {
      scale(factor, stack.stiffness);
      scale(1 / factor, offset);
      combine(1, z, 1, offset, this.v);
      this.linear.prepare();
      this.anderson.reset();
    }
    reviewed.x.set(this.linear.x);
    reviewed.z.set(z);
    reviewed.offset.set(offset);
    return factor;
  }

  /** Where there is no minimiser, y runs away along a Farkas vector or x along a ray. */
  private giveUp(): void {
    const { task, stack, move, reviewed } = this;
    const { rows, images } = task.model;
    if (task.propose({ kind: 'point', x: this.candidate.x, duals: this.duals })) return;
    multiply(move, stack.stiffness, move);
    const multipliers = stack.split(move).slice(0, rows.length + images.length);
    if (multipliers.length > 0 && task.propose({ kind: 'farkas', multipliers })) return;
    combine(1, this.linear.x, -1, reviewed.x, reviewed.x);
    task.propose({ kind: 'ray', ray: reviewed.x });
  }
}
