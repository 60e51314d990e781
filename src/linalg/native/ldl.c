// Supernodal L·D·Lᵀ. Narrow columns update the rest at once; every other panel gathers its updates when its turn comes.
#include <float.h>

#include "wide.h"

#define NONE (-1)
#define LOST_PIVOT (4 * DBL_EPSILON)
#define LEAST_PIVOT 1e-14
#define WORK_BETWEEN_CHECKS (1 << 23)
// Smaller updates are faster entry by entry.
#define TILED_WORK 48
#define STRIP_WIDTH 8

// Finished columns of L, from the first row that lies in the target panel's columns.
typedef struct {
  const double *values, *pivots;
  const int32_t *rows;
  // `count` of the `height` rows lie in the target's columns.
  Size stride, depth, height, count;
} Source;

// Writes a stretch of row `row` of L·D to out[0], out[step], …, and takes its share from that row's pivot.
INLINE void scale_row(const Factor *f, const double *l, const double *pivots, Size depth, Size row,
                      double *out, Size step) {
  double sum = 0, magnitude = 0;
  for (Size k = 0; k < depth; k++) {
    double term = l[k] * (out[k * step] = l[k] * pivots[k]);
    sum += term;
    magnitude += fabs(term);
  }
  f->pivots[row] -= sum;
  f->magnitudes[row] += magnitude;
}

INLINE void update_by_entries(Size depth, const Factor *f, Source s, Size first) {
  double scaled[MAX_SUPERNODE];
  for (Size p = 0; p < s.count; p++) {
    scale_row(f, s.values + p * s.stride, s.pivots, depth, s.rows[p], scaled, 1);
    double *column = f->values + s.rows[p] - first;
    for (Size q = p + 1; q < s.height; q++) {
      double entry = column[f->row_address[s.rows[q]]];
      for (Size k = 0; k < depth; k++) entry = fma(-s.values[q * s.stride + k], scaled[k], entry);
      column[f->row_address[s.rows[q]]] = entry;
    }
  }
}

// Subtracts from `count` groups of LANES columns, which begin at `starts`, in every row from `top` on.
INLINE void subtract_tiles(int count, const Factor *f, const Source *s, Size top, const Size *starts,
                           const double *scaled) {
  for (Size i = top; i < s->height; i += 4) {
    const double *a[4];
    Wide sums[4][3] = {0};
    for (int r = 0; r < 4; r++) a[r] = s->values + smaller(i + r, s->height - 1) * s->stride;
    for (Size k = 0; k < s->depth; k++) {
      for (int r = 0; r < 4; r++) {
        for (int g = 0; g < count; g++)
          sums[r][g] = wide_mul_add(wide_splat(a[r][k]), wide_load(scaled + k * MAX_SUPERNODE + LANES * g), sums[r][g]);
      }
    }
#pragma GCC unroll 4
    for (int r = 0; r < 4; r++) {
      if (i + r >= s->height) break;
      double *c = f->values + f->row_address[s->rows[i + r]];
      for (int g = 0; g < count; g++) wide_store_first(c + starts[g], LANES, wide_load(c + starts[g]) - sums[r][g]);
    }
  }
}

// Covers the updated columns by groups of LANES. A group's other lanes subtract zero, even past a row's end.
static void update_by_tiles(const Factor *f, const Source *s, Size first) {
  _Alignas(64) double scaled[MAX_SUPERNODE * MAX_SUPERNODE];
  Size starts[MAX_SUPERNODE / LANES], tops[MAX_SUPERNODE / LANES], groups = 0;
  for (Size p = 0; p < s->count; p++) {
    Size column = s->rows[p] - first;
    if (groups == 0 || column >= starts[groups - 1] + LANES) {
      for (Size k = 0; k < s->depth; k++)
        wide_store_first(scaled + k * MAX_SUPERNODE + LANES * groups, LANES, wide_splat(0));
      tops[groups] = p + 1;
      starts[groups++] = column;
    }
    double *out = scaled + LANES * (groups - 1) + column - starts[groups - 1];
    scale_row(f, s->values + p * s->stride, s->pivots, s->depth, s->rows[p], out, MAX_SUPERNODE);
  }
  for (Size g = 0; g < groups; g += 3) {
    if (groups - g >= 3) subtract_tiles(3, f, s, tops[g], starts + g, scaled + LANES * g);
    else if (groups - g == 2) subtract_tiles(2, f, s, tops[g], starts + g, scaled + LANES * g);
    else subtract_tiles(1, f, s, tops[g], starts + g, scaled + LANES * g);
  }
}

INLINE void queue(const Factor *f, Size source, Size row) {
  if (row == f->row_start[source + 1]) return;
  Size target = f->panel_of[f->rows[row]];
  f->next_row[source] = row;
  f->next_waiting[source] = f->waiting[target];
  f->waiting[target] = source;
}

// Subtracts L·D·Lᵀ of a finished panel from the columns of `target`. Returns the work done.
INLINE Size update(const Factor *f, Size target, Size source) {
  Size width = f->first_column[source + 1] - f->first_column[source], first = f->first_column[target];
  Size from = f->next_row[source], end = f->row_start[source + 1], to = from + 1;
  while (to < end && f->rows[to] < f->first_column[target + 1]) to++;
  queue(f, source, to);
  const double *values = f->values + f->value_start[source] + (from - f->row_start[source]) * width;
  const double *pivots = f->pivots + f->first_column[source];
  Source s = {values, pivots, f->rows + from, width, width, end - from, to - from};
  Size work = s.height * s.count * width;
  if (work >= TILED_WORK && s.count > 1) update_by_tiles(f, &s, first);
  else if (width == 1) update_by_entries(1, f, s, first);
  else update_by_entries(width, f, s, first);
  return work;
}

// Returns 1/pivot, or 0 for a dropped node.
INLINE double settle_pivot(const Factor *f, Size k) {
  double magnitude = f->magnitudes[k], sign = f->order[k] < f->positive_count ? 1 : -1;
  if (magnitude == INFINITY) return f->pivots[k] = 0;
  if (!(sign * f->pivots[k] > LOST_PIVOT * magnitude)) {
    double size = fmax(fabs(f->pivots[k]), LEAST_PIVOT * magnitude);
    f->pivots[k] = sign * (size > 0 ? size : 1);
    ++*f->replaced;
  }
  return 1 / f->pivots[k];
}

typedef struct {
  double scaled[STRIP_WIDTH][STRIP_WIDTH], inverse[STRIP_WIDTH];
} Triangle;

INLINE void substitute_row(Size count, const Triangle *triangle, double *restrict row) {
#pragma GCC unroll 8
  for (Size j = 0; j < count; j++) {
    double entry = row[j];
#pragma GCC unroll 8
    for (Size k = 0; k < j; k++) entry = fma(-row[k], triangle->scaled[j][k], entry);
    row[j] = entry * triangle->inverse[j];
  }
}

// Eliminates `count` updated columns, the first of which has its diagonal entry at `corner`.
INLINE void eliminate_strip(Size count, const Factor *f, double *corner, Size stride, Size height,
                            Size first) {
  Triangle triangle;
  for (Size j = 0; j < count; j++) {
    substitute_row(j, &triangle, corner + j * stride);
    scale_row(f, corner + j * stride, f->pivots + first, j, first + j, triangle.scaled[j], 1);
    triangle.inverse[j] = settle_pivot(f, first + j);
  }
  for (Size i = count; i < height; i++) substitute_row(count, &triangle, corner + i * stride);
}

INLINE void eliminate(const Factor *f, Size panel, Size width) {
  Size first = f->first_column[panel], height = f->row_start[panel + 1] - f->row_start[panel];
  double *values = f->values + f->value_start[panel];
  if (width == 1) return eliminate_strip(1, f, values, 1, height, first);
  for (Size j = 0; j < width; j += STRIP_WIDTH, values += STRIP_WIDTH * width) {
    Size count = smaller(STRIP_WIDTH, width - j);
    Source left = {values, f->pivots + first, f->rows + f->row_start[panel] + j, width, j, height - j, count};
    if (j > 0) update_by_tiles(f, &left, first);
    if (count == STRIP_WIDTH) eliminate_strip(STRIP_WIDTH, f, values + j, width, height - j, first + j);
    else eliminate_strip(count, f, values + j, width, height - j, first + j);
  }
}

INLINE void eliminate_narrow(Size height, const Factor *f, Size k) {
  const int32_t *rows = f->rows + f->row_start[k] + 1, *target = f->targets + f->target_start[k];
  double *restrict column = f->values + f->row_start[k] + 1, inverse = settle_pivot(f, k);
  for (Size q = 0; q < height; q++) {
    double entry = column[q], term = entry * (column[q] = entry * inverse);
    f->pivots[rows[q]] -= term;
    f->magnitudes[rows[q]] += fabs(term);
    for (Size p = 0; p < q; p++, target++) f->values[*target] = fma(-entry, column[p], f->values[*target]);
  }
}

Size WIDE(factor_panels)(const Factor *factor, Size panel) {
  const Factor copy = *factor, *f = &copy;
  Size work = 0;
  for (; panel < f->narrow_count && work < WORK_BETWEEN_CHECKS; panel++) {
    Size height = f->row_start[panel + 1] - f->row_start[panel] - 1;
    FOR_LENGTH(height, eliminate_narrow, f, panel);
    work += (height + 2) * (height + 2);
  }
  for (; panel < f->panel_count && work < WORK_BETWEEN_CHECKS; panel++) {
    Size width = f->first_column[panel + 1] - f->first_column[panel], at = f->value_start[panel];
    for (Size p = f->row_start[panel]; p < f->row_start[panel + 1]; p++, at += width)
      f->row_address[f->rows[p]] = at;
    for (Size source = f->waiting[panel], following; source != NONE; source = following) {
      following = f->next_waiting[source];
      work += update(f, panel, source);
    }
    eliminate(f, panel, width);
    queue(f, panel, f->row_start[panel] + width);
  }
  return panel;
}
