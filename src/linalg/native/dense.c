#include "simd.h"

#define LOOK_AHEAD 192
#define GATHERED_ROWS 64

// Rows i to i + 3; past the end, the last row again.
INLINE void four_rows(const Rows *A, Size stride, Size i, const double *rows[4]) {
  for (int r = 0; r < 4; r++) rows[r] = A->values + smaller(i + r, A->to - 1) * stride;
}

INLINE void times(Entry entry, Rows A, Size stride, const double *x, double *out) {
  for (Size i = A.from; i < A.to; i += 4) {
    const double *rows[4];
    four_rows(&A, stride, i, rows);
    store_first(out + i, A.to - i, dot_four(entry, rows, x, A.cols));
  }
}

void dense_times(const Rows *A, Size stride, Entry entry, const double *x, double *out) {
  FOR_ENTRY(entry, times, *A, stride, x, out);
}

// For an x that is zero outside `support`.
void dense_times_support(const Rows *A, const int32_t *support, Size count, const double *x, double *out) {
  for (Size i = A->from; i < A->to; i += 4) {
    const double *rows[4];
    four_rows(A, A->cols, i, rows);
    Quad sums = splat(0);
    for (Size k = 0; k < count; k++) {
      Size j = support[k];
      sums = mul_add((Quad){rows[0][j], rows[1][j], rows[2][j], rows[3][j]}, splat(x[j]), sums);
    }
    store_first(out + i, A->to - i, sums);
  }
}

// Rows whose factor is zero are never read.
INLINE void transposed(Entry entry, Rows A, Size stride, const double *u, double *out, double scale) {
  const double *rows[4];
  double factors[4];
  int count = 0;
  for (Size i = A.from; i < A.to; i++) {
    rows[count] = A.values + i * stride;
    factors[count] = u[i];
    count += u[i] != 0;
    if (count < 4) continue;
    add_rows(entry, 4, rows, factors, scale, out, A.cols);
    count = 0;
  }
  for (int r = 0; r < count; r++) add_rows(entry, 1, rows + r, factors + r, scale, out, A.cols);
}

void dense_add_transposed(const Rows *A, Size stride, Entry entry, const double *u, double *out,
                          double scale) {
  FOR_ENTRY(entry, transposed, *A, stride, u, out, scale);
}

INLINE void add_and_dot(const double *rows, Size n, Size count, const Quad factor[4], const double *x,
                        double *out, Quad sums[4]) {
  Quad gradient = load_first(out, count), xs = load_first(x, count);
  for (int r = 0; r < 4; r++) {
    sums[r] = mul_add(load_first(rows + (r + 4) * n, count), xs, sums[r]);
    gradient = mul_add(load_first(rows + r * n, count), factor[r], gradient);
  }
  store_first(out, count, gradient);
}

// Adds four rows, still in cache, to `out` while it takes the next four's products with x from memory.
INLINE Quad add_four_dot_next(const double *rows, Size n, Quad factors, const double *x, double *out) {
  Quad sums[4] = {0}, factor[4];
  for (int r = 0; r < 4; r++) factor[r] = splat(factors[r]);
  Size j = 0;
  for (; j + 8 <= n; j += 8) {
    // Near the end of a row, what comes next is the start of the row four below.
    const double *ahead = rows + j + LOOK_AHEAD + (j + LOOK_AHEAD < n ? 4 : 7) * n;
    for (int r = 0; r < 4; r++) __builtin_prefetch(ahead + r * n);
    add_and_dot(rows + j, n, 4, factor, x + j, out + j, sums);
    add_and_dot(rows + j + 4, n, 4, factor, x + j + 4, out + j + 4, sums);
  }
  for (; j < n; j += 4) add_and_dot(rows + j, n, n - j, factor, x + j, out + j, sums);
  return lane_sums(sums[0], sums[1], sums[2], sums[3]);
}

double dense_add_loss_gradient(const Rows *A, const Loss *loss, const double *x, double *out, double scale) {
  Size n = A->cols, i = A->from;
  Rows block = {A->values, .cols = n, .from = i, .to = smaller(i + 4, A->to)};
  dense_times(&block, n, PLAIN, x, loss->z);
  double value = 0;
  for (; i + 8 <= A->to; i += 4) {
    value += evaluate_loss(loss, i, i + 4);
    store(loss->z + i + 4, add_four_dot_next(A->values + i * n, n, scale * load(loss->slope + i), x, out));
  }
  block.from = i + 4;
  block.to = A->to;
  dense_times(&block, n, PLAIN, x, loss->z);
  value += evaluate_loss(loss, i, A->to);
  block.from = i;
  dense_add_transposed(&block, n, PLAIN, loss->slope, out, scale);
  return value;
}

typedef struct {
  Rows A;
  const int32_t *columns;
  Size count;
  double *out;
} Gathering;

static void gather_part(void *argument, Size part, int thread) {
  const Gathering job = *(Gathering *)argument;
  for (Size i = part * GATHERED_ROWS, end = smaller(job.A.to, i + GATHERED_ROWS); i < end; i++) {
    const double *row = job.A.values + i * job.A.cols;
    for (Size k = 0; k < job.count; k++) {
      __builtin_prefetch(row + job.A.cols + job.columns[k]);
      job.out[i * job.count + k] = row[job.columns[k]];
    }
  }
}

void gather_columns(Context *context, const Rows *A, const int32_t *columns, Size count, double *out) {
  Gathering job = {*A, columns, count, out};
  run_parts(context, 4 * A->to * count, gather_part, &job, parts_of(A->to, GATHERED_ROWS));
}
