import { quoted } from '../../wording.js';
import { type Cone, FREE, NONNEGATIVE } from './program.js';
import type { Records } from './records.js';

/** Each cone with its least and greatest size. */
const CONES = new Map<string, [Cone, number, number]>([
  ['F', [{ kind: 'linear', limits: FREE }, 1, Infinity]],
  ['L+', [NONNEGATIVE, 1, Infinity]],
  ['L-', [{ kind: 'linear', limits: { lower: -Infinity, upper: 0 } }, 1, Infinity]],
  ['L=', [{ kind: 'linear', limits: { lower: 0, upper: 0 } }, 1, Infinity]],
  ['Q', [{ kind: 'second-order' }, 1, Infinity]],
  ['QR', [{ kind: 'rotated' }, 2, Infinity]],
  ['EXP', [{ kind: 'exponential', isDual: false }, 3, 3]],
  ['EXP*', [{ kind: 'exponential', isDual: true }, 3, 3]],
]);

/** Reads the lists of cones under VAR and CON, and the parameters that power cones refer to. */
export class CbfCones {
  private readonly parameters = new Map<string, number[]>();

  constructor(private readonly records: Records) {}

  /** POWCONES or POW*CONES; `family` is POW or POW*. */
  readParameters(family: string): void {
    const { records } = this;
    const [cones] = records.take('the numbers of cones and of parameters', 2);
    for (let k = 0, count = records.whole(cones, 'the number of cones'); k < count; k++) {
      const length = records.whole(
        records.take('a number of parameters', 1)[0],
        'the number of parameters',
        1,
      );
      const weights: number[] = [];
      while (weights.length < length) weights.push(records.number(records.take('a parameter', 1)[0]));
      this.parameters.set(`@${k}:${family}`, weights);
    }
  }

  /** Visits each cone with the position of its first entry, and returns the number of entries. */
  readList(what: string, visit: (cone: Cone, size: number, first: number) => void): number {
    const { records } = this;
    const [total, count] = records
      .take(`the numbers of ${what} and of cones`, 2)
      .map((word) => records.whole(word, 'a count'));
    let first = 0;
    for (let k = 0; k < count; k++) {
      const [name, length] = records.take(`cone ${k + 1} of ${count} and its size`, 2);
      const size = records.whole(length, "a cone's size", 1);
      const cone = this.coneOf(name, size);
      records.declaring(() => visit(cone, size, first));
      first += size;
    }
    if (first !== total) throw records.error(`the cones hold ${first} ${what}, but ${total} were declared`);
    return total;
  }

  private coneOf(name: string, size: number): Cone {
    const { records } = this;
    if (/^@\d+:POW\*?$/.test(name)) return this.powerCone(name, size);
    const known = CONES.get(name);
    if (!known) {
      const names = [...CONES.keys(), '@k:POW', '@k:POW*'].join(', ');
      throw records.error(`the cone ${quoted(name)} is not known; those that are read are ${names}`);
    }
    const [cone, least, most] = known;
    if (size < least || size > most) throw records.error(`the cone ${name} cannot have size ${size}`);
    return size === least && most === Infinity && cone.kind !== 'linear' ? NONNEGATIVE : cone;
  }

  private powerCone(name: string, size: number): Cone {
    const weights = this.parameters.get(name);
    if (!weights) throw this.records.error(`the parameters of ${name} have not been declared`);
    if (weights.length !== 2 || size !== 3) {
      throw this.records.error(
        `${name} has size ${size} and ${weights.length} parameters, but only power cones of size 3 with 2 are read`,
      );
    }
    const alpha = weights[0] / (weights[0] + weights[1]);
    if (weights[0] > 0 && alpha > 0 && alpha < 1) return { kind: 'power', isDual: name.endsWith('*'), alpha };
    throw this.records.error(`the parameters of ${name} must be greater than 0`);
  }
}
