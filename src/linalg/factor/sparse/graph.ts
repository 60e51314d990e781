import type { SparseData } from '../../types.js';

/** Entry (i, j) of `data`, times `weight`, sits at (offset + i, j). Only those below the diagonal count. */
export interface LowerPart {
  data: SparseData;
  offset: number;
  weight: number;
  /** The values are read again at each factorisation, so stored zeros count too. */
  varies?: boolean;
}

/** The neighbours of node i are neighbours[start[i]..start[i + 1]), each once and never i itself. */
export interface Graph {
  size: number;
  start: Int32Array;
  neighbours: Int32Array;
}

/** Calls `visit` with the row and column of every nonzero entry below the diagonal. */
function forEachEdge(parts: readonly LowerPart[], visit: (i: number, j: number) => void): void {
  for (const { data, offset, varies } of parts) {
    const { rows, indptr, indices, values } = data;
    for (let r = 0; r < rows; r++) {
      for (let p = indptr[r], end = indptr[r + 1]; p < end; p++) {
        if (indices[p] < offset + r && (varies || values[p] !== 0)) visit(offset + r, indices[p]);
      }
    }
  }
}

export function graphOf(size: number, parts: readonly LowerPart[]): Graph {
  const start = new Int32Array(size + 1);
  forEachEdge(parts, (i, j) => {
    start[i]++;
    start[j]++;
  });
  for (let i = 0; i < size; i++) start[i + 1] += start[i];
  const neighbours = new Int32Array(start[size]);
  forEachEdge(parts, (i, j) => {
    neighbours[--start[i]] = j;
    neighbours[--start[j]] = i;
  });
  const graph = { size, start, neighbours };
  const partsOverlap = new Set(parts.map((part) => part.offset)).size < parts.length;
  if (partsOverlap) removeRepeats(graph);
  return graph;
}

function removeRepeats({ size, start, neighbours }: Graph): void {
  const seenBy = new Int32Array(size).fill(-1);
  let kept = 0;
  for (let i = 0; i < size; i++) {
    const from = start[i];
    start[i] = kept;
    for (let p = from; p < start[i + 1]; p++) {
      const j = neighbours[p];
      if (seenBy[j] !== i) neighbours[kept++] = j;
      seenBy[j] = i;
    }
  }
  start[size] = kept;
}
