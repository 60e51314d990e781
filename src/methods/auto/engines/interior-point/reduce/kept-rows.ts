import type { PricedRows } from '../../../../../catalog/types.js';
import { selectRows } from '../../../../../linalg/matrix.js';
import type { Vec } from '../../../../../linalg/types.js';
import { gather } from '../../../../../linalg/vector.js';
import { indexVector, vector } from '../../../../../linalg/workspace.js';

export function keepRows(rows: PricedRows, isDropped: Uint8Array): PricedRows {
  const all = indexVector(isDropped.length);
  let count = 0;
  for (let i = 0; i < isDropped.length; i++) if (!isDropped[i]) all[count++] = i;
  if (count === isDropped.length) return rows;
  const kept = all.subarray(0, count);
  const pick = (v: Vec): Vec => {
    const out = vector(count);
    gather(v, kept, out);
    return out;
  };
  return {
    A: selectRows(rows.A, kept),
    lower: pick(rows.lower),
    upper: pick(rows.upper),
    price: rows.price && pick(rows.price),
  };
}

/** The kept rows' multipliers, with zeros for the dropped ones. */
export function spreadRows(multipliers: Vec[], isDropped: Uint8Array[]): Vec[] {
  return multipliers.map((y, block) => {
    const dropped = isDropped[block];
    if (y.length === dropped.length) return y;
    const out = vector(dropped.length);
    for (let i = 0, k = 0; i < out.length; i++) if (!dropped[i]) out[i] = y[k++];
    return out;
  });
}
