// Products and substitutions that read their operands in place: packing would cost more than it saves.
#include <string.h>

#include "simd.h"

#define PART_COLS 96

// Rows i to i + 3 of C, in the `quads` registers from column j on. Entry (p, q) of `b` is b[p·stride + q].
INLINE void multiply_tile(int quads, const SmallProduct *s, Size i, Size j, const double *b, Size stride) {
  const double *a[4];
  Quad sums[4][3] = {0};
  __m256i last = first_lanes(s->n - j - 4 * (quads - 1));
  for (int r = 0; r < 4; r++) a[r] = s->a + smaller(i + r, s->m - 1) * s->a_row;
  for (Size p = 0, at = 0; p < s->k; p++, at += s->a_col, b += stride) {
    for (int q = 0; q < quads; q++) {
      Quad entries = q < quads - 1 ? load(b + 4 * q) : (Quad)_mm256_maskload_pd(b + 4 * q, last);
      for (int r = 0; r < 4; r++) sums[r][q] = mul_add(splat(a[r][at]), entries, sums[r][q]);
    }
  }
#pragma GCC unroll 4
  for (int r = 0; r < 4; r++) {
    if (i + r >= s->m) break;
#pragma GCC unroll 3
    for (int q = 0; q < quads; q++) {
      double *c = s->c + (i + r) * s->n + j + 4 * q;
      Size lanes = s->n - j - 4 * q;
      Quad kept = s->beta == 0 ? splat(0) : s->beta * load_first(c, lanes);
      store_first(c, lanes, mul_add(splat(s->alpha), sums[r][q], kept));
    }
  }
}

void multiply_small(const SmallProduct *product) {
  const SmallProduct s = *product;
  double turned[SMALL_SIZE * 12];
  for (Size j = 0; j < s.n; j += 12) {
    Size width = smaller(12, s.n - j), stride = s.b_transposed ? 12 : s.n;
    for (Size q = 0; s.b_transposed && q < width; q++) {
      for (Size p = 0; p < s.k; p++) turned[12 * p + q] = s.b[(j + q) * s.k + p];
    }
    const double *b = s.b_transposed ? turned : s.b + j;
    for (Size i = s.symmetric ? j : 0; i < s.m; i += 4) {
      if (width > 8) multiply_tile(3, &s, i, j, b, stride);
      else if (width > 4) multiply_tile(2, &s, i, j, b, stride);
      else multiply_tile(1, &s, i, j, b, stride);
    }
  }
  for (Size i = 1; s.symmetric && i < s.n; i++) {
    for (Size j = 0; j < i; j++) s.c[j * s.n + i] = s.c[i * s.n + j];
  }
}

#define SPARSE_ROWS 32

static void multiply_sparse_part(void *argument, Size part, int thread) {
  const SparseProduct s = *(SparseProduct *)argument;
  for (Size n = s.n, i = part * SPARSE_ROWS, end = smaller(n, i + SPARSE_ROWS); i < end; i++) {
    const double *rows[4];
    double factors[4], *c = memset(s.c + i * n, 0, n * sizeof(double));
    int count = 0;
    for (Size k = 0; k < n; k += 4) {
      int found = _mm256_movemask_pd(_mm256_cmp_pd(load_first(s.a + i * n + k, n - k), splat(0), _CMP_NEQ_UQ));
      for (; found; found &= found - 1) {
        Size p = k + __builtin_ctz(found);
        rows[count] = s.b + p * n;
        factors[count++] = s.a[i * n + p];
        if (count == 4) add_rows(PLAIN, 4, rows, factors, 1, c, n), count = 0;
      }
    }
    for (int r = 0; r < count; r++) add_rows(PLAIN, 1, rows + r, factors + r, 1, c, n);
  }
}

void multiply_sparse(Context *context, SparseProduct *s) {
  run_parts(context, s->n * s->n, multiply_sparse_part, s, parts_of(s->n, SPARSE_ROWS));
}

INLINE void substitute_columns(int quads, const Substitution *s, double *b, Size lanes) {
  for (Size i = 0; i < s->count; i++) {
    const double *l = s->l + i * s->l_row;
    double *row = b + i * s->b_row;
    Quad rest[6];
    for (int q = 0; q < quads; q++) rest[q] = load_first(row + 4 * q, lanes);
    for (Size p = 0; p < i; p++) {
      Quad factor = splat(-l[p * s->l_col]);
      for (int q = 0; q < quads; q++)
        rest[q] = mul_add(factor, load_first(b + p * s->b_row + 4 * q, lanes), rest[q]);
    }
    double inverse = 1 / l[i * s->l_col];
    for (int q = 0; q < quads; q++) store_first(row + 4 * q, lanes, rest[q] * inverse);
  }
}

static void substitute_part(void *argument, Size part, int thread) {
  const Substitution s = *(Substitution *)argument;
  Size j = part * PART_COLS, end = smaller(s.cols, j + PART_COLS);
  for (; j + 24 <= end; j += 24) substitute_columns(6, &s, s.b + j, 4);
  for (; j + 8 <= end; j += 8) substitute_columns(2, &s, s.b + j, 4);
  for (; j < end; j += 4) substitute_columns(1, &s, s.b + j, end - j);
}

void substitute_rows(Context *context, Substitution *s) {
  run_parts(context, s->count * s->count * s->cols, substitute_part, s, parts_of(s->cols, PART_COLS));
}

#define SYMMETRY_ROWS 32

typedef struct {
  Size n;
  double *a, share;
} Symmetry;

INLINE double blend(double share, double lower, double upper) {
  return share == 1 ? lower : share * lower + (1 - share) * upper;
}

static void symmetrise_part(void *argument, Size part, int thread) {
  const Symmetry s = *(Symmetry *)argument;
  Size n = s.n, first = (parts_of(n, SYMMETRY_ROWS) - 1 - part) * SYMMETRY_ROWS;
  Size end = smaller(n, first + SYMMETRY_ROWS), whole = end & -4;
  for (Size j = 0; j < whole; j += 4) {
    for (Size i = j < first ? first : j + 4; i < whole; i += 4) {
      Quad v[4];
      for (int r = 0; r < 4; r++) v[r] = load(s.a + (i + r) * n + j);
      transpose(v);
      for (int r = 0; r < 4; r++) {
        if (s.share != 1) v[r] = s.share * v[r] + (1 - s.share) * load(s.a + (j + r) * n + i);
        store(s.a + (j + r) * n + i, v[r]);
      }
      if (s.share == 1) continue;
      transpose(v);
      for (int r = 0; r < 4; r++) store(s.a + (i + r) * n + j, v[r]);
    }
  }
  for (Size i = first; i < end; i++) {
    for (Size j = i < whole ? i & -4 : 0; j < i; j++)
      s.a[i * n + j] = s.a[j * n + i] = blend(s.share, s.a[i * n + j], s.a[j * n + i]);
  }
}

void symmetrise(Context *context, Size n, double *a, double share) {
  run_parts(context, n * n, symmetrise_part, &(Symmetry){n, a, share}, parts_of(n, SYMMETRY_ROWS));
}
