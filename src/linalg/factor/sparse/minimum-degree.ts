import { checkInterrupt } from '../../interrupt.js';
import type { Graph } from './graph.js';

const NONE = -1;
const WORK_BETWEEN_CHECKS = 1 << 20;

/**
 * What the next pivot has least of: neighbours, or new entries for each node that it stands for, where the
 * newest element's are there already (Rothberg and Eisenstat, 1998). Neither is better on every graph.
 */
export type Rule = 'degree' | 'fill';

/**
 * Approximate minimum degree (Amestoy, Davis and Duff, 1996). An eliminated node becomes an element, which
 * stands for the clique of its variables, and variables with the same neighbours are merged.
 */
export class MinimumDegree {
  /** Node i's list is pool[start[i]..][0..length[i]): a variable's elements, then its variables. */
  private pool: Int32Array;
  private used: number;
  private readonly start: Int32Array;
  private readonly length: Int32Array;
  private readonly elementCount: Int32Array;
  /** How many nodes a variable stands for; 0 once it is merged or eliminated. */
  private readonly weight: Int32Array;
  /** A variable's approximate external degree, an element's weight, or NONE for an absorbed element. */
  private readonly degree: Int32Array;
  /** The last pivot whose element held this variable, or met this element. */
  private readonly metBy: Int32Array;
  /** An element's weight outside the pivot's element, or a variable's hash bucket. */
  private readonly outside: Int32Array;
  /** The degree, or the root of twice the fill. */
  private readonly score: Int32Array;
  /** Doubly linked lists by score. While a variable is out of them, `next` chains its hash bucket. */
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly bucket: Int32Array;
  private readonly marks: Int32Array;
  /** Circular lists of the nodes that each variable stands for. */
  private readonly merged: Int32Array;
  private readonly order: Int32Array;
  private ordered = 0;
  private lowest = 0;
  private mark = 0;
  private checkedAt = 0;
  /** Of a numeric factorisation in this order, and of the search for it. */
  multiplications = 0;
  effort = 0;

  constructor(
    { size, start, neighbours }: Graph,
    private readonly rule: Rule,
  ) {
    const storage = new Int32Array(15 * size);
    let taken = 0;
    const take = (): Int32Array => storage.subarray(taken, (taken += size));
    this.used = start[size];
    this.pool = new Int32Array(Math.ceil(1.5 * this.used) + 2 * size);
    this.pool.set(neighbours.subarray(0, this.used));
    this.start = take();
    this.length = take();
    this.elementCount = take();
    this.weight = take().fill(1);
    this.degree = take();
    this.metBy = take().fill(NONE);
    this.outside = take();
    this.head = take().fill(NONE);
    this.next = take();
    this.previous = take();
    this.bucket = take().fill(NONE);
    this.marks = take();
    this.merged = take();
    this.order = take();
    this.score = take();
    for (let i = 0; i < size; i++) {
      this.start[i] = start[i];
      this.length[i] = this.degree[i] = start[i + 1] - start[i];
      this.merged[i] = i;
      this.enlist(i, this.degree[i]);
    }
  }

  /** The elimination order, or null once the factor is seen to need more than `maxEntries`. */
  run(maxEntries: number): Int32Array | null {
    let entries = 0;
    while (this.ordered < this.order.length) {
      while (this.head[this.lowest] === NONE) this.lowest++;
      const pivot = this.head[this.lowest];
      const before = this.ordered;
      this.delist(pivot);
      this.emit(pivot);
      this.formElement(pivot);
      this.measureElements(pivot);
      this.updateVariables(pivot);
      this.mergeTwins(pivot);
      this.relist(pivot);
      const width = this.ordered - before;
      entries += width * (width / 2 + this.degree[pivot]);
      this.multiplications += ((this.degree[pivot] + width) ** 3 - this.degree[pivot] ** 3) / 6;
      if (entries + this.degree[pivot] ** 2 / 2 > maxEntries) return null;
      if (this.effort > this.checkedAt + WORK_BETWEEN_CHECKS) {
        this.checkedAt = this.effort;
        checkInterrupt();
      }
    }
    return this.order;
  }

  private enlist(i: number, score: number): void {
    const first = (this.next[i] = this.head[score]);
    if (first !== NONE) this.previous[first] = i;
    this.previous[i] = NONE;
    this.head[score] = i;
    this.score[i] = score;
    if (score < this.lowest) this.lowest = score;
  }

  private delist(i: number): void {
    const after = this.next[i];
    const before = this.previous[i];
    if (after !== NONE) this.previous[after] = before;
    if (before !== NONE) this.next[before] = after;
    else this.head[this.score[i]] = after;
  }

  private emit(variable: number): void {
    let node = variable;
    do this.order[this.ordered++] = node = this.merged[node];
    while (node !== variable);
    this.weight[variable] = 0;
  }

  /** The pivot's list becomes its variables and those of its elements, which it absorbs. */
  private formElement(pivot: number): void {
    if (this.used + this.order.length - this.ordered > this.pool.length) this.compact();
    const { start, length, pool } = this;
    const first = this.used;
    const variablesFrom = start[pivot] + this.elementCount[pivot];
    for (let p = start[pivot]; p < variablesFrom; p++) {
      const element = pool[p];
      this.collect(pivot, start[element], start[element] + length[element]);
      this.absorb(element);
    }
    this.collect(pivot, variablesFrom, start[pivot] + length[pivot]);
    start[pivot] = first;
    length[pivot] = this.used - first;
  }

  private collect(pivot: number, from: number, to: number): void {
    const { pool, weight, metBy } = this;
    for (let p = from; p < to; p++) {
      const i = pool[p];
      if (weight[i] === 0 || metBy[i] === pivot) continue;
      metBy[i] = pivot;
      pool[this.used++] = i;
      this.delist(i);
    }
  }

  private absorb(element: number): void {
    this.degree[element] = NONE;
    this.length[element] = 0;
  }

  /** The live lists never outgrow the graph, so a pool of the same size always has room again. */
  private compact(): void {
    const { start, length, pool } = this;
    const fresh = new Int32Array(pool.length);
    let used = 0;
    for (let i = 0; i < start.length; i++) {
      const from = start[i];
      start[i] = used;
      for (let p = from; p < from + length[i]; p++) fresh[used++] = pool[p];
    }
    this.pool = fresh;
    this.used = used;
  }

  private measureElements(pivot: number): void {
    const { pool, start, elementCount, metBy, outside, degree, weight } = this;
    for (let p = start[pivot]; p < this.used; p++) {
      const i = pool[p];
      for (let q = start[i], end = q + elementCount[i]; q < end; q++) {
        const element = pool[q];
        outside[element] = (metBy[element] === pivot ? outside[element] : degree[element]) - weight[i];
        metBy[element] = pivot;
      }
    }
  }

  /** Prunes the lists of the pivot's variables, bounds their degrees outside it, and hashes them. */
  private updateVariables(pivot: number): void {
    const { pool, start, length, elementCount, metBy, outside, degree, weight, bucket } = this;
    for (let p = start[pivot]; p < this.used; p++) {
      const i = pool[p];
      const from = start[i];
      let kept = from;
      let external = 0;
      let hash = 0;
      for (let q = from, end = from + elementCount[i]; q < end; q++) {
        const element = pool[q];
        if (outside[element] <= 0) this.absorb(element);
        else {
          external += outside[element];
          hash = (hash + (pool[kept++] = element)) | 0;
        }
      }
      const elementsEnd = kept;
      for (let q = from + elementCount[i], end = from + length[i]; q < end; q++) {
        const j = pool[q];
        if (weight[j] === 0 || metBy[j] === pivot) continue;
        external += weight[j];
        hash = (hash + (pool[kept++] = j)) | 0;
      }
      this.effort += length[i];
      if (external === 0) {
        length[i] = 0;
        this.emit(i);
        continue;
      }
      // There is room for the pivot: the list has lost it as a variable, or an element that it absorbed.
      pool[kept] = pool[elementsEnd];
      pool[elementsEnd] = pivot;
      elementCount[i] = elementsEnd - from + 1;
      length[i] = kept - from + 1;
      degree[i] = Math.min(degree[i], external);
      outside[i] = (hash & 0x7fffffff) % bucket.length;
      this.next[i] = bucket[outside[i]];
      bucket[outside[i]] = i;
    }
  }

  private mergeTwins(pivot: number): void {
    const { pool, start, weight, bucket, outside, next } = this;
    for (let p = start[pivot]; p < this.used; p++) {
      if (weight[pool[p]] === 0) continue;
      const hash = outside[pool[p]];
      for (let i = bucket[hash]; i !== NONE && next[i] !== NONE; i = next[i]) {
        if (weight[i] > 0) this.mergeInto(i);
      }
      bucket[hash] = NONE;
    }
  }

  /** Merges the later variables of i's hash bucket that have the same list. */
  private mergeInto(i: number): void {
    const { pool, start, length, weight, next, marks, merged } = this;
    const mark = ++this.mark;
    for (let q = start[i]; q < start[i] + length[i]; q++) marks[pool[q]] = mark;
    for (let j = next[i]; j !== NONE; j = next[j]) {
      if (length[j] !== length[i]) continue;
      const end = start[j] + length[j];
      let q = start[j];
      while (q < end && marks[pool[q]] === mark) q++;
      if (q < end) continue;
      weight[i] += weight[j];
      weight[j] = length[j] = 0;
      const afterI = merged[i];
      merged[i] = merged[j];
      merged[j] = afterI;
    }
  }

  private relist(pivot: number): void {
    const { pool, start, weight, degree } = this;
    let total = 0;
    let kept = start[pivot];
    for (let p = kept; p < this.used; p++) {
      if (weight[pool[p]] > 0) total += weight[(pool[kept++] = pool[p])];
    }
    const remaining = this.order.length - this.ordered;
    for (let p = start[pivot]; p < kept; p++) {
      const i = pool[p];
      degree[i] = Math.min(degree[i] + total, remaining) - weight[i];
      if (this.rule === 'degree') this.enlist(i, degree[i]);
      else
        this.enlist(
          i,
          Math.round(Math.sqrt(Math.max(0, degree[i] ** 2 - (total - weight[i]) ** 2) / weight[i])),
        );
    }
    degree[pivot] = total;
    this.length[pivot] = kept - start[pivot];
    this.used = kept;
  }
}
