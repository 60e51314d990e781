// Products with a single-precision copy of a dense matrix, padded with zeros to the sizes of `Rough`.
#include <string.h>

#include "simd.h"

#define LOOK_AHEAD 128
// Single-precision sums run over this many rows, and are then added to double-precision ones.
#define SUMMED_ROWS 256
// The control bits that take subnormal numbers, which are slow, as zero.
#define FLUSH_TO_ZERO 0x8040

typedef __m256 Octet;

typedef struct {
  const Rough *A;
  const double *source, *weights;
  double *product, *sums[2];
  float *v, *partial[2];
  double v_unit, weight_unit;
} Job;

static Size half_start(const Rough *A, Size part) {
  return smaller(A->rows, part * parts_of(A->rows, 8) * 4);
}

static void copy_half(void *argument, Size part, int thread) {
  const Job *job = argument;
  const Rough A = *job->A;
  const double *source = job->source;
  double *largest = memset(job->sums[part], 0, A.stride * sizeof(double));
  // Memory delivers four rows at once faster than one. Past the end, the last row is copied again.
  for (Size i = half_start(&A, part), end = half_start(&A, part + 1); i < end; i += 4) {
    for (Size j = 0; j < A.cols; j += 4) {
      Quad sizes = load(largest + j);
      for (int r = 0; r < 4; r++) {
        Size row = smaller(i + r, end - 1);
        __builtin_prefetch(source + row * A.cols + j + LOOK_AHEAD / 2);
        Quad entries = load_first(source + row * A.cols + j, A.cols - j);
        sizes = _mm256_max_pd(sizes, absolute(entries));
        _mm_storeu_ps(A.values + row * A.stride + j, _mm256_cvtpd_ps(entries));
      }
      store(largest + j, sizes);
    }
  }
}

static bool take_scratch(Context *context, Job *job) {
  Size stride = job->A->stride;
  if (!(job->sums[0] = scratch(context, 4 * stride))) return false;
  job->sums[1] = job->sums[0] + stride;
  job->v = (float *)(job->sums[1] + stride);
  for (int part = 0; part < 2; part++) job->partial[part] = job->v + (part + 1) * stride;
  return true;
}

bool rough_copy(Context *context, const Rough *A, const double *source, double range) {
  Job job = {A, source};
  if (!take_scratch(context, &job)) return false;
  run_parts(context, A->rows * A->cols, copy_half, &job, 2);
  for (Size j = 0; j < A->cols; j++) {
    double largest = fmax(job.sums[0][j], job.sums[1][j]);
    if (largest > range || (largest > 0 && largest < 1 / range)) return false;
  }
  return true;
}

// Adds four rows, still in cache, to `out` while it takes the next four's products with v from memory.
INLINE Quad add_four_dot_next(const float *rows, const float *next, Size n, __m128 factors, const float *v,
                              float *out) {
  Octet sums[4] = {0}, factor[4];
  for (int r = 0; r < 4; r++) factor[r] = _mm256_set1_ps(factors[r]);
  for (Size line = 0; line < n; line += 16) {
    const float *ahead = next + line + LOOK_AHEAD + (line + LOOK_AHEAD < n ? 0 : 3 * n);
    for (int r = 0; r < 4; r++) __builtin_prefetch(ahead + r * n);
    for (Size j = line; j < line + 16; j += 8) {
      Octet total = _mm256_loadu_ps(out + j), vs = _mm256_loadu_ps(v + j);
      for (int r = 0; r < 4; r++) {
        sums[r] = _mm256_fmadd_ps(_mm256_loadu_ps(next + r * n + j), vs, sums[r]);
        total = _mm256_fmadd_ps(_mm256_loadu_ps(rows + r * n + j), factor[r], total);
      }
      _mm256_storeu_ps(out + j, total);
    }
  }
  Octet halves = _mm256_hadd_ps(_mm256_hadd_ps(sums[0], sums[1]), _mm256_hadd_ps(sums[2], sums[3]));
  return _mm256_cvtps_pd(_mm256_castps256_ps128(halves) + _mm256_extractf128_ps(halves, 1));
}

static void gram_half(void *argument, Size part, int thread) {
  const Job job = *(Job *)argument;
  Size n = job.A->stride, first = half_start(job.A, part), end = half_start(job.A, part + 1);
  double *sums = memset(job.sums[part], 0, n * sizeof(double));
  float *partial = memset(job.partial[part], 0, n * sizeof(float));
  if (first == end) return;
  unsigned control = _mm_getcsr();
  _mm_setcsr(control | FLUSH_TO_ZERO);
  const float *rows = job.A->values + first * n;
  Quad z = add_four_dot_next(rows, rows, n, _mm_setzero_ps(), job.v, partial);
  for (Size i = first; i < end; i += 4, rows += 4 * n) {
    store_first(job.product + i, end - i, z * job.v_unit);
    if (job.weights) z *= load_first(job.weights + i, end - i) * (1 / job.weight_unit);
    z = add_four_dot_next(rows, i + 4 < end ? rows + 4 * n : rows, n, _mm256_cvtpd_ps(z), job.v, partial);
    if ((i + 4 - first) % SUMMED_ROWS != 0 && i + 4 < end) continue;
    for (Size j = 0; j < n; j++) sums[j] += partial[j], partial[j] = 0;
  }
  _mm_setcsr(control);
}

// The largest size among the entries, kept far enough from zero to divide by.
static double unit_of(Context *context, const double *entries, Size n) {
  return fmax(1e-300, run_vector(context, &(VectorCall){MAX_ABS, n, .a = entries}));
}

void rough_gram(Context *context, const Rough *A, const double *weights, const double *v, double *product,
                double *out, double scale) {
  Job job = {A, NULL, weights, product, .v_unit = unit_of(context, v, A->cols),
             .weight_unit = weights ? unit_of(context, weights, A->rows) : 1};
  if (!take_scratch(context, &job)) return;
  for (Size j = 0; j < A->stride; j++) job.v[j] = j < A->cols ? v[j] * (1 / job.v_unit) : 0;
  run_parts(context, A->rows * A->cols, gram_half, &job, 2);
  scale *= job.v_unit * job.weight_unit;
  for (Size j = 0; j < A->cols; j++) out[j] += scale * (job.sums[0][j] + job.sums[1][j]);
}
