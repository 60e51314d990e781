// A certificate's rows and vectors, by the model's names.
import type { Certificate } from '../methods/types.js';
import { entryName, valuesByName } from './layout.js';
import type { ModelRecord } from './types.js';

/** A row of a set. */
interface NamedRow {
  constraint: number;
  row: number;
  name?: string | null;
}

export function nameCertificate(model: ModelRecord, certificate: Certificate): Certificate {
  const { conflict = [], relaxed, point, ray } = certificate;
  nameRows(model, [...conflict, ...(relaxed?.violations ?? [])]);
  const vectors = Object.entries({ relaxed: relaxed?.x, point, ray });
  const named = vectors.flatMap(([key, x]) => (x ? [[key, valuesByName(model.variables, x)]] : []));
  return named.length > 0 ? { ...certificate, values: Object.fromEntries(named) } : certificate;
}

function nameRows({ constraints }: ModelRecord, namedRows: NamedRow[]): void {
  if (namedRows.length === 0) return;
  const wanted = new Map<number, Map<number, NamedRow[]>>();
  for (const named of namedRows) {
    const rows = wanted.get(named.constraint) ?? new Map<number, NamedRow[]>();
    wanted.set(named.constraint, rows.set(named.row, [...(rows.get(named.row) ?? []), named]));
  }
  for (const { label, links } of constraints) {
    for (const { shape, ties } of links) {
      for (const { set, rows, entries } of ties.filter((tie) => wanted.has(tie.set))) {
        rows.forEach((row, k) =>
          wanted
            .get(set)!
            .get(row)
            ?.forEach((named) => (named.name = entryName(label, shape, entries[k]))),
        );
      }
    }
  }
}
