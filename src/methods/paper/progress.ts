/** The first test of optimality waits for this fall in stationarity, or for this many steps. */
const FIRST_FALL = 1e-4;
const FIRST_STEPS = 200;
/** Later tests are cheap: one at each such fall, each such growth of the step count, or of ‖x‖. */
const NEXT_FALL = 0.5;
const NEXT_STEPS = 1.1;
const RUNAWAY_GROWTH = 1e6;
const HANDFUL_OF_STEPS = 20;
/** A stall is this many steps, and half of all steps, without a new low. */
const PATIENCE = 1000;

/** Watches a run by ratios alone, and says when to test for optimality and when to give up. */
export class Progress {
  private largestStationarity = 0;
  private leastStationarity = Infinity;
  private leastValue = Infinity;
  private improvedAt: number;
  private dueFall = FIRST_FALL;
  private dueStep = FIRST_STEPS;
  private dueSize = 0;

  constructor(private step: number) {
    this.improvedAt = step;
  }

  /** Notes a step to a point of norm `size`. True if it is time to test for optimality. */
  observe(value: number, stationarity: number, size: number): boolean {
    this.step++;
    if (value < this.leastValue || stationarity < this.leastStationarity) this.improvedAt = this.step;
    this.leastValue = Math.min(this.leastValue, value);
    this.leastStationarity = Math.min(this.leastStationarity, stationarity);
    this.largestStationarity = Math.max(this.largestStationarity, stationarity);
    this.dueSize ||= RUNAWAY_GROWTH * size;
    if (this.fall > this.dueFall && this.step < this.dueStep && size <= this.dueSize) return false;
    this.dueFall = NEXT_FALL * this.fall;
    this.dueStep = NEXT_STEPS * this.step;
    this.dueSize = RUNAWAY_GROWTH * size;
    return true;
  }

  get hasStalled(): boolean {
    return this.step - this.improvedAt > Math.max(PATIENCE, this.step / 2);
  }

  /** So few steps, with so little effect, that a test would be wasted. */
  get hasBarelyBegun(): boolean {
    return this.step <= HANDFUL_OF_STEPS && this.fall > FIRST_FALL;
  }

  private get fall(): number {
    return this.leastStationarity / this.largestStationarity;
  }
}
