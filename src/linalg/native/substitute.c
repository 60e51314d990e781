// Solves with the factor of ldl.c.
#include "simd.h"

typedef struct {
  const double *values;
  const int32_t *rows;
  Size first, width, height;
} Panel;

INLINE Panel panel_at(const Factor *f, Size s) {
  Size first = f->first_column[s], top = f->row_start[s];
  return (Panel){f->values + f->value_start[s], f->rows + top, first, f->first_column[s + 1] - first,
                 f->row_start[s + 1] - top};
}

// Forward substitution in rows from <= i < to, by the columns from `column` on.
INLINE void forward_rows(Size width, Panel p, Size column, Size from, Size to, double *x) {
  for (Size i = from; i < to; i++) {
    double entry = x[p.rows[i]];
    for (Size k = column; k < smaller(width, i); k++)
      entry = fma(-p.values[i * width + k], x[p.first + k], entry);
    x[p.rows[i]] = entry;
  }
}

INLINE void forward_wide(Panel p, double *x) {
  for (Size i = 0; i < p.height; i += 4) {
    const double *rows[4];
    Size known = smaller(i, p.width), end = smaller(i + 4, p.height);
    for (int r = 0; r < 4; r++) rows[r] = p.values + smaller(i + r, end - 1) * p.width;
    Quad sums = dot_four(PLAIN, rows, x + p.first, known);
    for (Size r = 0; r < end - i; r++) x[p.rows[i + r]] -= sums[r];
    if (known < p.width) forward_rows(p.width, p, known, i + 1, end, x);
  }
}

// Backward substitution in the columns from <= k < to, by the rows before `end`.
INLINE void backward_columns(Size width, Panel p, Size from, Size to, Size end, double *x) {
  for (Size k = to - 1; k >= from; k--) {
    double entry = x[p.first + k];
    for (Size i = end - 1; i > k; i--) entry = fma(-p.values[i * width + k], x[p.rows[i]], entry);
    x[p.first + k] = entry;
  }
}

// Eight columns at a time. Lanes past the panel's width are summed too, and then left unused.
INLINE void backward_wide(Panel p, double *x) {
  for (Size to = p.width, from; to > 0; to = from) {
    from = (to - 1) / 8 * 8;
    Quad sums[2][2] = {0};
    for (Size i = to; i < p.height; i += 2) {
      for (int r = 0; r < 2 && i + r < p.height; r++) {
        const double *row = p.values + (i + r) * p.width + from;
        for (int q = 0; q < 2; q++)
          sums[r][q] = mul_add(load(row + 4 * q), splat(x[p.rows[i + r]]), sums[r][q]);
      }
    }
    double totals[8];
    for (int q = 0; q < 2; q++) store(totals + 4 * q, sums[0][q] + sums[1][q]);
    for (Size k = from; k < to; k++) x[p.first + k] -= totals[k - from];
    backward_columns(p.width, p, from, to, to, x);
  }
}

INLINE void forward_narrow(Size height, const Factor *f, Size k, double *x) {
  double known = x[k];
  for (Size p = f->row_start[k] + 1, i = 0; i < height; i++, p++)
    x[f->rows[p]] = fma(-f->values[p], known, x[f->rows[p]]);
}

// The nearest row comes last, since it is the one that may still be on its way.
INLINE void backward_narrow(Size height, const Factor *f, Size k, double *x) {
  double entry = x[k];
  for (Size p = f->row_start[k] + height, i = 0; i < height; i++, p--)
    entry = fma(-f->values[p], x[f->rows[p]], entry);
  x[k] = entry;
}

void solve_factored(const Factor *factor, double *x, double *b) {
  const Factor copy = *factor, *f = &copy;
  Size size = f->first_column[f->panel_count];
  for (Size k = 0; k < size; k++) x[k] = f->pivots[k] == 0 ? 0 : b[f->order[k]];
  for (Size k = 0; k < f->narrow_count; k++) {
    Size height = f->row_start[k + 1] - f->row_start[k] - 1;
    FOR_LENGTH(height, forward_narrow, f, k, x);
  }
  for (Size s = f->narrow_count; s < f->panel_count; s++) {
    Panel p = panel_at(f, s);
    if (p.width == 1) forward_rows(1, p, 0, 1, p.height, x);
    else if (p.width == 2) forward_rows(2, p, 0, 1, p.height, x);
    else forward_wide(p, x);
  }
  for (Size k = 0; k < size; k += 4) {
    Quad pivots = load_first(f->pivots + k, size - k), is_kept = _mm256_cmp_pd(pivots, splat(0), _CMP_NEQ_UQ);
    store_first(x + k, size - k, _mm256_and_pd(is_kept, load_first(x + k, size - k) / pivots));
  }
  for (Size s = f->panel_count - 1; s >= f->narrow_count; s--) {
    Panel p = panel_at(f, s);
    if (p.width == 1) backward_columns(1, p, 0, 1, p.height, x);
    else if (p.width == 2) backward_columns(2, p, 0, 2, p.height, x);
    else backward_wide(p, x);
  }
  for (Size k = f->narrow_count - 1; k >= 0; k--) {
    Size height = f->row_start[k + 1] - f->row_start[k] - 1;
    FOR_LENGTH(height, backward_narrow, f, k, x);
  }
  for (Size k = 0; k < size; k++) b[f->order[k]] = x[k];
}
