#include "simd.h"

// Entries of x that stay in the first-level cache while many vectors pass by.
#define SWEEP_BLOCK 2048

// Long vectors are always taken in the same two halves, so a second thread changes no bit.
static Size halves(Size work) { return work >= SPLIT_WORK ? 2 : 1; }
static Size boundary(Size n, Size part, Size parts) { return part == parts ? n : part * (n / 16 * 8); }

// min and max give their second argument when either is NaN.
INLINE Quad entrywise(VectorOperation operation, const VectorCall *v, Quad a, Quad b, Size i, Size count) {
  switch (operation) {
    case COMBINE: return v->alpha * a + v->beta * b;
    case MULTIPLY: return a * b;
    case CLAMP: return _mm256_min_pd(load_first(v->c + i, count), _mm256_max_pd(b, a));
    case LIMIT: return _mm256_min_pd(splat(v->beta), _mm256_max_pd(splat(v->alpha), a));
    case DIVIDE: return _mm256_and_pd(a / b, _mm256_cmp_pd(b, splat(0), _CMP_NEQ_UQ));
    case ADD_PRODUCT: return v->alpha * a * b + load_first(v->c + i, count);
    default: return v->beta == 0 ? absolute(a) : absolute(a) + v->beta * b;
  }
}

// Takes in, or writes out, `count` <= 4 entries from i on. The sums that follow see zeros in the other lanes.
INLINE Quad step(VectorOperation operation, const VectorCall *v, Size i, Size count, Quad total) {
  Quad a = load_first(v->a + i, count);
  if (operation == SUM) return total + a;
  if (operation == MAX_ABS) {
    // As integers, magnitudes keep their order and NaN is above them all.
    __m256i larger = _mm256_cmpgt_epi64((__m256i)absolute(a), (__m256i)total);
    return _mm256_blendv_pd(total, absolute(a), (Quad)larger);
  }
  if (operation == COMBINE && v->beta == 0) return store_first(v->out + i, count, v->alpha * a), total;
  Quad b = operation == LIMIT ? a : load_first(v->b + i, count);
  if (operation == SQUARED_DISTANCE) a = b = a - b;
  if (operation == DOT || operation == SQUARED_DISTANCE) {
    return mul_add(v->c ? a * load_first(v->c + i, count) : a, b, total);
  }
  return store_first(v->out + i, count, entrywise(operation, v, a, b, i, count)), total;
}

static double larger_or_nan(double a, double b) { return a > b || isnan(a) ? a : b; }

INLINE double sweep(VectorOperation operation, VectorCall call, Size i, Size to) {
  Quad totals[4] = {0};
  for (; i + 16 <= to; i += 16) {
    for (int k = 0; k < 4; k++) totals[k] = step(operation, &call, i + 4 * k, 4, totals[k]);
  }
  for (; i < to; i += 4) totals[0] = step(operation, &call, i, to - i, totals[0]);
  if (operation != MAX_ABS) return lane_sum((totals[0] + totals[1]) + (totals[2] + totals[3]));
  double largest = 0;
  for (int k = 0; k < 16; k++) largest = larger_or_nan(largest, totals[k / 4][k % 4]);
  return largest;
}

static double sweep_range(const VectorCall *call, Size from, Size to) {
  switch (call->operation) {
    case DOT: return sweep(DOT, *call, from, to);
    case SQUARED_DISTANCE: return sweep(SQUARED_DISTANCE, *call, from, to);
    case MAX_ABS: return sweep(MAX_ABS, *call, from, to);
    case SUM: return sweep(SUM, *call, from, to);
    case COMBINE: return sweep(COMBINE, *call, from, to);
    case MULTIPLY: return sweep(MULTIPLY, *call, from, to);
    case CLAMP: return sweep(CLAMP, *call, from, to);
    case LIMIT: return sweep(LIMIT, *call, from, to);
    case DIVIDE: return sweep(DIVIDE, *call, from, to);
    case ADD_PRODUCT: return sweep(ADD_PRODUCT, *call, from, to);
    default: return sweep(ADD_ABS, *call, from, to);
  }
}

typedef struct {
  const VectorCall *call;
  double results[2];
} VectorJob;

static void vector_half(void *argument, Size part, int thread) {
  VectorJob *job = argument;
  Size n = job->call->n;
  job->results[part] = sweep_range(job->call, boundary(n, part, 2), boundary(n, part + 1, 2));
}

double run_vector(Context *context, const VectorCall *call) {
  if (halves(call->n) == 1) return sweep_range(call, 0, call->n);
  VectorJob job = {call};
  run_parts(context, call->n, vector_half, &job, 2);
  double first = job.results[0], second = job.results[1];
  return call->operation == MAX_ABS ? larger_or_nan(first, second) : first + second;
}

typedef struct {
  Size n, count, parts;
  const double **vectors, *input;
  double *output;
  Quad dots[2][MAX_VECTORS / 4];
} SweepJob;

static void multi_dot_part(void *argument, Size part, int thread) {
  SweepJob *job = argument;
  Size to = boundary(job->n, part + 1, job->parts);
  for (Size i = boundary(job->n, part, job->parts); i < to; i += SWEEP_BLOCK) {
    for (Size k = 0; k < job->count; k += 4) {
      const double *rows[4];
      for (int r = 0; r < 4; r++) rows[r] = job->vectors[smaller(k + r, job->count - 1)] + i;
      job->dots[part][k / 4] += dot_four(PLAIN, rows, job->input + i, smaller(SWEEP_BLOCK, to - i));
    }
  }
}

void multi_dot(Context *context, Size n, Size count, const double **vectors, const double *x, double *out) {
  SweepJob job = {n, count, halves(n * count), vectors, x};
  run_parts(context, n * count, multi_dot_part, &job, job.parts);
  for (Size k = 0; k < count; k++) out[k] = job.dots[0][k / 4][k % 4] + job.dots[1][k / 4][k % 4];
}

static void multi_axpy_part(void *argument, Size part, int thread) {
  SweepJob *job = argument;
  Size to = boundary(job->n, part + 1, job->parts);
  for (Size i = boundary(job->n, part, job->parts); i < to; i += SWEEP_BLOCK) {
    const double *rows[MAX_VECTORS];
    Size length = smaller(SWEEP_BLOCK, to - i), k;
    for (k = 0; k < job->count; k++) rows[k] = job->vectors[k] + i;
    for (k = 0; k + 4 <= job->count; k += 4)
      add_rows(PLAIN, 4, rows + k, job->input + k, 1, job->output + i, length);
    for (; k < job->count; k++) add_rows(PLAIN, 1, rows + k, job->input + k, 1, job->output + i, length);
  }
}

void multi_axpy(Context *context, Size n, Size count, const double **vectors, const double *factors,
                double *y) {
  SweepJob job = {n, count, halves(n * count), vectors, factors, y};
  run_parts(context, n * count, multi_axpy_part, &job, job.parts);
}
