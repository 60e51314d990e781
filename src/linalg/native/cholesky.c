#include "simd.h"

#define PANEL_ROWS 96
#define SOLVE_ROWS 8

typedef struct {
  double *panel;
  Size stride, rows, width;
  // The triangle at the top of the panel, with reciprocals on its diagonal.
  double triangle[PANEL_WIDTH][PANEL_WIDTH];
} Job;

static Size factor_triangle(Job *job, const double *diagonal, double tolerance) {
  Size replaced = 0;
  for (Size j = 0; j < job->width; j++) {
    for (Size i = j; i < job->width; i++) {
      double *entry = job->panel + i * job->stride + j, rest = *entry;
      for (Size p = 0; p < j; p++) rest = fma(-job->triangle[i][p], job->triangle[j][p], rest);
      if (i > j) {
        job->triangle[i][j] = *entry = rest * job->triangle[j][j];
        continue;
      }
      if (!(rest > tolerance * fabs(diagonal[j]))) {
        rest = fabs(diagonal[j]) > 0 ? fabs(diagonal[j]) : 1;
        replaced++;
      }
      job->triangle[j][j] = 1 / (*entry = sqrt(rest));
    }
  }
  return replaced;
}

// Forward substitution in four rows at once, a row to a lane.
static void solve_rows(void *argument, Size part, int thread) {
  const Job *job = argument;
  Size first = job->width + part * PANEL_ROWS, end = smaller(job->rows, first + PANEL_ROWS);
  for (Size i = first; i < end; i += 4) {
    double *rows[4];
    Quad v[PANEL_WIDTH];
    for (int r = 0; r < 4; r++) rows[r] = job->panel + smaller(i + r, end - 1) * job->stride;
    for (int j = 0; j < PANEL_WIDTH; j += 4) {
      for (int r = 0; r < 4; r++) v[j + r] = load_first(rows[r] + j, job->width - j);
      transpose(v + j);
    }
#pragma GCC unroll 16
    for (int j = 0; j < PANEL_WIDTH; j++) {
#pragma GCC unroll 16
      for (int p = 0; p < j; p++) v[j] = _mm256_fnmadd_pd(v[p], splat(job->triangle[j][p]), v[j]);
      v[j] *= job->triangle[j][j];
    }
    for (int j = 0; j < PANEL_WIDTH; j += 4) {
      transpose(v + j);
      for (int r = 0; r < 4; r++) store_first(rows[r] + j, job->width - j, v[j + r]);
    }
  }
}

Size factor_panel(Context *context, double *a, Size n, Size from, Size to, const double *diagonal,
                  double tolerance) {
  Job job = {a + from * n + from, n, n - from, to - from};
  Size replaced = factor_triangle(&job, diagonal + from, tolerance);
  run_parts(context, (n - to) * PANEL_WIDTH * PANEL_WIDTH, solve_rows, &job, parts_of(n - to, PANEL_ROWS));
  return replaced;
}

void cholesky_solve(const double *l, Size n, double *x) {
  for (Size from = 0; from < n; from += SOLVE_ROWS) {
    Size count = smaller(SOLVE_ROWS, n - from);
    double known[SOLVE_ROWS];
    dense_times(&(Rows){l + from * n, .cols = from, .to = count}, n, PLAIN, x, known);
    for (Size i = from; i < from + count; i++) {
      double rest = x[i] - known[i - from];
      for (Size j = from; j < i; j++) rest -= l[i * n + j] * x[j];
      x[i] = rest / l[i * n + i];
    }
  }
  for (Size to = n, from; to > 0; to = from) {
    from = (to - 1) / SOLVE_ROWS * SOLVE_ROWS;
    for (Size i = to - 1; i >= from; i--) {
      x[i] /= l[i * n + i];
      for (Size j = from; j < i; j++) x[j] -= l[i * n + j] * x[i];
    }
    dense_add_transposed(&(Rows){l, .cols = from, .from = from, .to = to}, n, PLAIN, x, x, -1);
  }
}
