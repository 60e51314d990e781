import type { Vec } from '../../../../../linalg/types.js';
import { multiply } from '../../../../../linalg/vector.js';
import { vector } from '../../../../../linalg/workspace.js';
import type { LogFit } from '../log-fit.js';
import { sideOf, type ConeLayout } from './layout.js';

/**
 * The changes of units that leave each cone as it is. A cone has one, two or n free units, its anchors, and
 * entry k has the unit  anchor[first[k]]^share[k] · anchor[second[k]]^(1 − share[k]).
 */
export class ConeUnits {
  readonly anchorCount: number = 0;
  private readonly first: Int32Array;
  private readonly second: Int32Array;
  private readonly share: Vec;

  constructor(private readonly layout: ConeLayout) {
    const first = (this.first = new Int32Array(layout.size));
    const second = (this.second = new Int32Array(layout.size));
    this.share = vector(layout.size).fill(0.5);
    for (const group of layout.groups) {
      const { kind, start, length } = group;
      const anchor = this.anchorCount;
      const count = kind === 'semidefinite' ? sideOf(group) : kind === 'rotated' || kind === 'power' ? 2 : 1;
      this.anchorCount += count;
      for (let k = 0; k < length; k++) {
        const isMatrix = kind === 'semidefinite';
        first[start + k] = anchor + (isMatrix ? Math.floor(k / count) : k === 1 ? count - 1 : 0);
        second[start + k] = anchor + (isMatrix ? k % count : k === 0 ? 0 : count - 1);
      }
      if (kind === 'power') this.share[start + 2] = group.alpha;
    }
  }

  /** Observes an entry of each row, and more while its variable or anchors have fewer than `sample`. */
  observeRows(fit: LogFit, firstUnknown: number, sample: number): void {
    const { first, second, layout } = this;
    const seen = new Int32Array(firstUnknown + this.anchorCount);
    let k = 0;
    for (const { rows, indptr, indices, values } of [layout.vectorRows.toSparse(), layout.matrixData]) {
      for (let i = 0; i < rows; i++, k++) {
        const a = firstUnknown + first[k];
        const b = firstUnknown + second[k];
        for (let p = indptr[i]; p < indptr[i + 1]; p++) {
          const j = indices[p];
          if (values[p] === 0 || Math.min(seen[j], seen[a], seen[b]) >= sample) continue;
          seen[j]++;
          seen[a]++;
          if (b !== a) seen[b]++;
          fit.observeMean(values[p], j, a, b, this.share[k], 1);
        }
      }
    }
  }

  observeApex(fit: LogFit, firstUnknown: number, sample: number, trust: number): void {
    const { first, second, layout } = this;
    const seen = new Int32Array(this.anchorCount);
    for (let k = 0; k < layout.size; k++) {
      if (
        layout.apex[k] === 0 ||
        (first[k] !== second[k] && Math.min(seen[first[k]], seen[second[k]]) >= sample)
      )
        continue;
      seen[first[k]]++;
      seen[second[k]]++;
      fit.observeMean(
        layout.apex[k],
        -1,
        firstUnknown + first[k],
        firstUnknown + second[k],
        this.share[k],
        trust,
      );
    }
  }

  /** Writes each entry's unit: at least the 2-norm of its terms. `anchors` is a guess, and is improved. */
  sizeByTerms(variableUnits: Vec, anchors: Vec, out: Vec): void {
    const { first, second, layout } = this;
    const squaredUnits = vector(variableUnits.length);
    multiply(variableUnits, variableUnits, squaredUnits);
    layout.forEachMatrix(out, (A, part) => A.rowSquares(squaredUnits, part));
    const own = new Float64Array(this.anchorCount);
    for (let k = 0; k < layout.size; k++) {
      out[k] = Math.sqrt(out[k]);
      if (first[k] === second[k]) own[first[k]] = Math.max(own[first[k]], out[k]);
    }
    own.forEach((size, anchor) => (anchors[anchor] = size || anchors[anchor]));
    const growth = own.fill(1);
    for (let k = 0; k < layout.size; k++) {
      if (out[k] === 0) continue;
      const excess = out[k] / this.unitOf(k, anchors);
      growth[first[k]] = Math.max(growth[first[k]], excess);
      growth[second[k]] = Math.max(growth[second[k]], excess);
    }
    growth.forEach((factor, anchor) => (anchors[anchor] *= factor));
    for (let k = 0; k < layout.size; k++) out[k] = this.unitOf(k, anchors);
  }

  private unitOf(k: number, anchors: Vec): number {
    const a = anchors[this.first[k]];
    const b = anchors[this.second[k]];
    return this.share[k] === 0.5 ? Math.sqrt(a * b) : b * (a / b) ** this.share[k];
  }
}
