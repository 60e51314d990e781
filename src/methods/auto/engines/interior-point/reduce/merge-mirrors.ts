import { checkInterrupt } from '../../../../../linalg/interrupt.js';
import { matrixFrom } from '../../../../../linalg/matrix.js';
import { transposeSparse } from '../../../../../linalg/matrices/sparse-data.js';
import type { Matrix } from '../../../../../linalg/types.js';
import { gather } from '../../../../../linalg/vector.js';
import { filled, indexVector, vector } from '../../../../../linalg/workspace.js';
import { mergeColumns } from '../compressed.js';
import { gradientAt, type Finding, type Reduction } from '../finding.js';
import type { QuadraticProgram } from '../program.js';

/** Two variables that are, times `factor`, the entries `first` and `second` of a semidefinite cone. */
interface Mirror {
  cone: number;
  first: number;
  second: number;
  factor: number;
  kept: number;
  merged: number;
}

/** Makes one variable of each two that symmetry holds equal. */
export function mergeMirrors(qp: QuadraticProgram): Reduction | null {
  const mirrors = mirrorsOf(qp);
  if (mirrors.length === 0) return null;
  const target = indexVector(qp.dimension);
  for (const { merged } of mirrors) target[merged] = -1;
  let dimension = 0;
  for (let j = 0; j < target.length; j++) if (target[j] === 0) target[j] = dimension++;
  for (const { kept, merged } of mirrors) target[merged] = target[kept];

  const [linear, lower, upper] = [
    vector(dimension),
    filled(dimension, -Infinity),
    filled(dimension, Infinity),
  ];
  target.forEach((to, j) => {
    linear[to] += qp.linear[j];
    lower[to] = Math.max(lower[to], qp.bounds.lower[j]);
    upper[to] = Math.min(upper[to], qp.bounds.upper[j]);
  });
  const onMerged = <Part extends { A: Matrix }>(part: Part): Part => ({
    ...part,
    A: matrixFrom(mergeColumns(part.A.toSparse(), target, dimension)),
  });
  const quadratics = qp.quadratics.map(({ Q, weight }) => {
    const half = transposeSparse(mergeColumns(Q.toSparse(), target, dimension));
    return { Q: matrixFrom(mergeColumns(half, target, dimension)), weight };
  });
  const [rows, squares, cones] = [qp.rows.map(onMerged), qp.squares.map(onMerged), qp.cones.map(onMerged)];
  const undo = (reduced: Finding): Finding => {
    const finding = { ...reduced, x: vector(qp.dimension) };
    gather(reduced.x, target, finding.x);
    balance(qp, mirrors, finding);
    return finding;
  };
  return {
    qp: { ...qp, dimension, quadratics, linear, squares, bounds: { lower, upper }, rows, cones },
    undo,
  };
}

/** Two variables whose bounds do not meet are left to an equation, from which a certificate follows. */
function mirrorsOf({ dimension, cones, bounds: { lower, upper } }: QuadraticProgram): Mirror[] {
  const mirrors: Mirror[] = [];
  const isTaken = new Uint8Array(dimension);
  cones.forEach(({ A, cone, apex }, index) => {
    if (cone.kind !== 'semidefinite') return;
    const { indptr, indices, values } = A.toSparse();
    for (let i = 1; i < cone.size; i++) {
      if (i % 64 === 0) checkInterrupt();
      for (let j = 0; j < i; j++) {
        const first = j * cone.size + i;
        const second = i * cone.size + j;
        const p = indptr[first];
        const q = indptr[second];
        if (indptr[first + 1] !== p + 1 || indptr[second + 1] !== q + 1) continue;
        const kept = indices[p];
        const merged = indices[q];
        if (kept === merged || isTaken[kept] || isTaken[merged]) continue;
        if (values[p] === 0 || values[p] !== values[q] || apex[first] !== apex[second]) continue;
        if (lower[kept] > upper[merged] || lower[merged] > upper[kept]) continue;
        isTaken[kept] = isTaken[merged] = 1;
        mirrors.push({ cone: index, first, second, factor: values[p], kept, merged });
      }
    }
  });
  return mirrors;
}

/** A skew part of the cone's multiplier moves the slope of both variables to the one with the tighter bound. */
function balance(qp: QuadraticProgram, mirrors: Mirror[], finding: Finding): void {
  const { lower, upper } = qp.bounds;
  const gradient = gradientAt(qp, finding);
  for (const { cone, first, second, factor, kept, merged } of mirrors) {
    const total = gradient[kept] + gradient[merged];
    const [own, other] = total > 0 ? [lower[kept], lower[merged]] : [-upper[kept], -upper[merged]];
    const share = own === other ? 0.5 : +(own > other);
    const skew = (share * total - gradient[kept]) / factor;
    finding.cones[cone][first] += skew;
    finding.cones[cone][second] -= skew;
  }
}
