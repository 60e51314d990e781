// Rows of trace(Fp·Z·Fq·W). With L the lines of Z that Fp touches, and P those of Fp·W, entry (k, l) of Fq meets
// Σ L(u, k)·P(u, l) + P(u, k)·L(u, l). Row k of a table holds the pairs L(u, k), P(u, k), so that is one dot product.
#include <string.h>

#include "simd.h"

#define PART_ROWS 8

typedef struct {
  const Traces *traces;
  // For each thread: the lines' slots, then a table.
  double *rooms[2];
} Job;

INLINE Size slot_room(const Traces *t) { return 8 * parts_of(t->n, 16); }

// `slots` has an entry for each line. It may hold anything: an entry counts only if `lines` confirms it.
INLINE void take_line(int32_t line, int32_t *lines, Size *count, uint32_t *slots) {
  if (slots[line] >= *count || lines[slots[line]] != line) lines[slots[line] = (*count)++] = line;
}

// Returns the table's width in quads.
INLINE Size fill_table(const Traces *t, Size p, double *table, uint32_t *slots) {
  int32_t lines[MAX_TRACE_LINES];
  Size count = 0, n = t->n;
  for (Size e = t->starts[p]; e < t->starts[p + 1]; e++)
    take_line(t->is[e], lines, &count, slots), take_line(t->js[e], lines, &count, slots);
  Size quads = parts_of(count, 2), width = 4 * quads;
  memset(table, 0, n * width * sizeof(double));
  for (Size slot = 0; slot < count; slot++) {
    for (Size k = 0; k < n; k++) table[k * width + 2 * slot] = t->z[lines[slot] * n + k];
  }
  for (Size e = t->starts[p]; e < t->starts[p + 1]; e++) {
    const double *wi = t->w + t->is[e] * n, *wj = t->w + t->js[e] * n, value = t->values[e];
    double *pi = table + 2 * slots[t->is[e]] + 1;
    double *pj = table + 2 * slots[t->js[e]] + 1;
    for (Size k = 0; k < n; k++) {
      pi[k * width] = fma(value, wj[k], pi[k * width]);
      pj[k * width] = fma(value, wi[k], pj[k * width]);
    }
  }
  return quads;
}

INLINE void add_row(Size quads, const Traces *t, Size p, const double *table) {
  const int32_t *addresses = t->addresses + p * (p + 1) / 2;
  for (Size q = 0, e = 0; q <= p; q++) {
    Quad total = splat(0);
    for (Size end = t->starts[q + 1]; e < end; e++) {
      const double *k = table + 4 * quads * t->is[e], *l = table + 4 * quads * t->js[e];
      Quad sum = load(k) * _mm256_permute_pd(load(l), 5);
      for (Size g = 1; g < quads; g++) sum = mul_add(load(k + 4 * g), _mm256_permute_pd(load(l + 4 * g), 5), sum);
      total = mul_add(splat(t->values[e]), sum, total);
    }
    t->out[addresses[q]] += lane_sum(total);
  }
}

// The last rows are the longest, so they go first.
static void add_part(void *argument, Size part, int thread) {
  const Traces t = *((Job *)argument)->traces;
  double *room = ((Job *)argument)->rooms[thread], *table = room + slot_room(&t);
  for (Size r = t.to - 1 - part * PART_ROWS, done = 0; r >= t.from && done < PART_ROWS; r--, done++) {
    Size quads = fill_table(&t, t.list[r], table, (uint32_t *)room);
    FOR_LENGTH(quads, add_row, &t, t.list[r], table);
  }
}

void add_traces(Context *context, const Traces *t) {
  Size size = slot_room(t) + t->n * 4 * parts_of(t->most_lines, 2) + 8, count = t->to - t->from;
  double *rooms = scratch(context, 2 * size);
  if (!rooms) return;
  Job job = {t, {rooms, rooms + size}};
  run_parts(context, 4 * count * t->starts[t->list[t->to - 1] + 1], add_part, &job, parts_of(count, PART_ROWS));
}
