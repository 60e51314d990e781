// The eigenpairs of a diagonal matrix plus one of rank one. ../assembly/secular.ts is the same method.
#include <float.h>

#include "simd.h"

#define MAX_STEPS 100
#define PART_SIZE 32
// Convergence is quadratic, so a step this small, relative to the offset, leaves only rounding error.
#define LAST_STEP 4e-9

typedef struct {
  Size k;
  double floor;
  double *poles, *squares, *column_poles, *weights, *origins, *offsets, *vectors;
} Job;

typedef struct {
  double value, slope;
} Sum;

// Σ squares/(pole − root) over from <= i < to, and its derivative.
INLINE Sum sum_terms(const Job *job, Size from, Size to, double origin, double offset) {
  Quad value = splat(0), slope = splat(0);
  for (Size i = from; i < to; i += 4) {
    Quad inverse = 1 / ((load(job->poles + i) - origin) - offset);
    if (i + 4 > to) inverse = _mm256_and_pd(inverse, (Quad)first_lanes(to - i));
    Quad term = load(job->squares + i) * inverse;
    value += term;
    slope = mul_add(term, inverse, slope);
  }
  return (Sum){lane_sum(value), lane_sum(slope)};
}

// Each step solves c + s/(p − x) + t/(q − x) = 0 for the two nearest poles p and q, within a bracket.
static void find_root(const Job *job, Size j) {
  Size k = job->k;
  bool last = j == k - 1;
  Size split = last ? j : j + 1;
  double origin = job->poles[j], low = 0, high = last ? 0 : job->poles[split] - origin;
  for (Size i = 0; last && i < k; i++) high += job->squares[i];
  double offset = last ? high : high / 2;
  for (int step = 0; step < MAX_STEPS && k > 1; step++) {
    Sum left = sum_terms(job, 0, split, origin, offset), right = sum_terms(job, split, k, origin, offset);
    double f = 1 + left.value + right.value;
    if (fabs(f) <= 2 * DBL_EPSILON * (1 + fabs(left.value) + fabs(right.value))) break;
    if (step == 0 && !last && f < 0) origin = job->poles[split], offset = -offset, high = 0;
    if (f < 0) low = offset;
    else high = offset;
    double p = job->poles[split - 1] - origin, q = job->poles[split] - origin;
    double s = step ? (p - offset) * (p - offset) * left.slope : job->squares[split - 1];
    double t = step ? (q - offset) * (q - offset) * right.slope : job->squares[split];
    double c = f - s / (p - offset) - t / (q - offset);
    double a = c * (p + q) + s + t, b = s * q + t * p;
    double root = (last ? -1 : 1) * sqrt(fabs(a * a - 4 * b * c));
    double next = a * root > 0 ? 2 * b / (a + root) : (a - root) / (2 * c);
    bool inside = next >= low && next <= high && next != 0;
    bool settled = step && inside && fabs(next - offset) <= LAST_STEP * fabs(next);
    offset = inside ? next : (low + high) / 2;
    if (settled) break;
  }
  job->origins[j] = origin;
  job->offsets[j] = offset;
}

static void find_roots(void *argument, Size part, int thread) {
  const Job *job = argument;
  for (Size j = part * PART_SIZE; j < smaller(job->k, (part + 1) * PART_SIZE); j++) find_root(job, j);
}

// The weights for which the computed roots are exact, which makes the vectors orthogonal (Gu and Eisenstat, 1995).
static void fit_weights(void *argument, Size part, int thread) {
  const Job *job = argument;
  for (Size i = part * PART_SIZE; i < smaller(job->k, (part + 1) * PART_SIZE); i += 4) {
    Quad pole = load(job->column_poles + i), product = splat(1);
    for (Size j = 0; j < job->k; j++) {
      Quad gap = job->poles[j] - pole;
      gap = _mm256_blendv_pd(gap, splat(1), _mm256_cmp_pd(gap, splat(0), _CMP_EQ_OQ));
      product *= ((job->origins[j] - pole) + job->offsets[j]) / gap;
    }
    Quad sign = _mm256_and_pd(splat(-0.0), load(job->weights + i));
    store(job->weights + i, _mm256_or_pd(sign, _mm256_sqrt_pd(absolute(product))));
  }
}

static void form_vectors(void *argument, Size part, int thread) {
  const Job *job = argument;
  Size k = job->k;
  for (Size j = part * PART_SIZE; j < smaller(k, (part + 1) * PART_SIZE); j++) {
    double origin = job->origins[j], offset = job->offsets[j], *row = job->vectors + j * k;
    if (origin + offset <= job->floor) continue;
    Quad squares = splat(0);
    for (Size i = 0; i < k; i += 4) {
      Quad entry = load(job->weights + i) / ((load(job->column_poles + i) - origin) - offset);
      if (i + 4 > k) entry = _mm256_and_pd(entry, (Quad)first_lanes(k - i));
      squares = mul_add(entry, entry, squares);
      store_first(row + i, k - i, entry);
    }
    double factor = 1 / sqrt(lane_sum(squares));
    for (Size i = 0; i < k; i++) row[i] *= factor;
  }
}

void solve_secular(Context *context, Size k, double floor, double *lists, Size stride, double *vectors) {
  Job job = {k, floor, lists, lists + stride, lists + 2 * stride, lists + 3 * stride, lists + 4 * stride,
             lists + 5 * stride, vectors};
  Size parts = parts_of(k, PART_SIZE);
  run_parts(context, 32 * k * k, find_roots, &job, parts);
  run_parts(context, 8 * k * k, fit_weights, &job, parts);
  run_parts(context, 8 * k * k, form_vectors, &job, parts);
}
