#include "simd.h"

// A vector longer than this leaves the second-level cache, so its entries are fetched ahead of their use.
#define CACHED_COLUMNS (1 << 16)
#define LOOK_AHEAD 96
#define STREAM_AHEAD 512
#define ROWS_AHEAD 64
#define PAIRED_ROWS 8

// Among scattered reads, the processor's own prefetcher falls behind the matrix. A prefetch never faults.
INLINE void fetch_stream(const Rows *A, Size p, Size end) {
  for (; p < end; p += 8) {
    __builtin_prefetch(A->values + p + STREAM_AHEAD);
    __builtin_prefetch(A->indices + p + STREAM_AHEAD);
  }
}

INLINE double add_one(Entry entry, double a, double x, double sum) {
  return entry == ABSOLUTE ? sum + fabs(a * x) : fma(entry == SQUARED ? a * a : a, x, sum);
}

INLINE double row_times(Entry entry, bool ahead, const Rows *A, Size p, Size end, const double *x) {
  double even = 0, odd = 0;
  if (ahead) fetch_stream(A, p, end);
  for (; p + 2 <= end; p += 2) {
    if (ahead) __builtin_prefetch(x + A->indices[p + LOOK_AHEAD]);
    if (ahead) __builtin_prefetch(x + A->indices[p + LOOK_AHEAD + 1]);
    even = add_one(entry, A->values[p], x[A->indices[p]], even);
    odd = add_one(entry, A->values[p + 1], x[A->indices[p + 1]], odd);
  }
  if (p < end) {
    if (ahead) __builtin_prefetch(x + A->indices[p + LOOK_AHEAD]);
    even = add_one(entry, A->values[p], x[A->indices[p]], even);
  }
  return even + odd;
}

// Rows that end before this entry may look ahead.
INLINE Size look_ahead_limit(const Rows *A) {
  return A->cols > CACHED_COLUMNS ? A->indptr[A->to] - LOOK_AHEAD : 0;
}

INLINE void times(Entry entry, Rows A, const double *x, double *out) {
  Size limit = look_ahead_limit(&A);
  for (Size i = A.from; i < A.to; i++) {
    Size p = A.indptr[i], end = A.indptr[i + 1];
    out[i] = end < limit ? row_times(entry, true, &A, p, end, x) : row_times(entry, false, &A, p, end, x);
  }
}

void sparse_times(const Rows *A, Entry entry, const double *x, double *out) {
  FOR_ENTRY(entry, times, *A, x, out);
}

INLINE void add_row(Entry entry, bool ahead, const Rows *A, Size p, Size end, double factor, double *out) {
  if (ahead) fetch_stream(A, p, end);
  for (; p < end; p++) {
    if (ahead) __builtin_prefetch(out + A->indices[p + LOOK_AHEAD]);
    double a = A->values[p], *target = out + A->indices[p];
    *target = fma(entry == PLAIN ? a : entry == ABSOLUTE ? fabs(a) : a * a, factor, *target);
  }
}

INLINE void transposed(Entry entry, Rows A, const double *u, double *out, double scale) {
  Size limit = look_ahead_limit(&A);
  for (Size i = A.from; i < A.to; i++) {
    if (u[i] == 0) continue;
    Size p = A.indptr[i], end = A.indptr[i + 1];
    double factor = scale * (entry == ABSOLUTE ? fabs(u[i]) : u[i]);
    if (end < limit) add_row(entry, true, &A, p, end, factor, out);
    else add_row(entry, false, &A, p, end, factor, out);
  }
}

void sparse_add_transposed(const Rows *A, Entry entry, const double *u, double *out, double scale) {
  FOR_ENTRY(entry, transposed, *A, u, out, scale);
}

INLINE void paired_times(bool ahead, const Rows *A, Size from, Size to, const Pair *pairs, double *z) {
  const double *values = A->values;
  const int32_t *indices = A->indices, *indptr = A->indptr;
  for (Size i = from; i < to; i++) {
    double sum = 0;
    fetch_stream(A, indptr[i], indptr[i + 1]);
    for (Size p = indptr[i]; p < indptr[i + 1]; p++) {
      if (ahead) __builtin_prefetch(pairs + indices[p + LOOK_AHEAD]);
      sum = fma(values[p], pairs[indices[p]].x, sum);
    }
    z[i] = sum;
  }
}

INLINE double add_paired_slopes(const Rows *A, Size from, Size to, const Loss *loss, Pair *pairs,
                                double scale) {
  const double *values = A->values;
  const int32_t *indices = A->indices, *indptr = A->indptr;
  double value = evaluate_loss(loss, from, to);
  for (Size i = from; i < to; i++) {
    double factor = scale * loss->slope[i];
    for (Size p = indptr[i], end = indptr[i + 1]; p < end; p++)
      pairs[indices[p]].sum = fma(values[p], factor, pairs[indices[p]].sum);
  }
  return value;
}

// The slopes run one block behind the products, so that they never wait for them.
double sparse_add_loss_gradient(const Rows *A, const Loss *loss, const double *x, Pair *pairs, double *out,
                                double scale) {
  double value = 0;
  Size behind = A->from, limit = look_ahead_limit(A);
  for (Size j = 0; j < A->cols; j++) pairs[j] = (Pair){x[j], 0};
  for (Size from = A->from; from < A->to; behind = from, from += PAIRED_ROWS) {
    Size to = smaller(A->to, from + PAIRED_ROWS);
    __builtin_prefetch(loss->z + from + ROWS_AHEAD);
    __builtin_prefetch(loss->slope + from + ROWS_AHEAD);
    if (loss->targets) __builtin_prefetch(loss->targets + from + ROWS_AHEAD);
    if (A->indptr[to] < limit) paired_times(true, A, from, to, pairs, loss->z);
    else paired_times(false, A, from, to, pairs, loss->z);
    value += add_paired_slopes(A, behind, from, loss, pairs, scale);
  }
  value += add_paired_slopes(A, behind, A->to, loss, pairs, scale);
  for (Size j = 0; j < A->cols; j++) out[j] += pairs[j].sum;
  return value;
}

typedef struct {
  const Rows *columns;
  SparseGram gram;
} GramJob;

static void add_gram_row(void *argument, Size part, int thread) {
  const Rows *columns = ((GramJob *)argument)->columns;
  const SparseGram gram = ((GramJob *)argument)->gram;
  Size a = columns->from + part;
  for (Size p = columns->indptr[gram.list[a]], end = columns->indptr[gram.list[a] + 1]; p < end; p++) {
    Size i = columns->indices[p], next = gram.row_start[columns->indices[smaller(p + 2, end - 1)]];
    __builtin_prefetch(gram.places + next);
    for (int line = 0; line < 3; line++) __builtin_prefetch(gram.entries + next + 8 * line);
    if (gram.weights[i] == 0) continue;
    double factor = gram.weights[i] * columns->values[p], *out = gram.out + a * gram.count;
    // The row's entries are in the order of their places, and one of them is in column a.
    for (Size q = gram.row_start[i], place = -1; place < a; q++) {
      place = gram.places[q];
      out[place] = fma(gram.entries[q], factor, out[place]);
    }
  }
}

// The columns join their rows first, so that the rows of the result can be summed in any order.
void add_sparse_gram(Context *context, const Rows *columns, SparseGram gram) {
  Size work = 0;
  for (Size a = columns->from; a < columns->to; a++) {
    for (Size p = columns->indptr[gram.list[a]], end = columns->indptr[gram.list[a] + 1]; p < end; p++) {
      Size i = columns->indices[p], last = gram.row_end[i]++;
      gram.places[last] = a;
      gram.entries[last] = columns->values[p];
      work += last - gram.row_start[i];
    }
  }
  run_parts(context, work, add_gram_row, &(GramJob){columns, gram}, columns->to - columns->from);
}
