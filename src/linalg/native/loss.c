#include "simd.h"

#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

INLINE Quad where_less(Quad a, Quad b, Quad then, Quad otherwise) {
  return _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd(a, b, _CMP_LT_OQ));
}

// eˣ for x <= 0, as 2ᵏ·eʳ with |r| <= ½·ln 2 and Taylor's series. What would be subnormal is 0.
INLINE Quad exp_nonpositive(Quad x) {
  Quad bounded = _mm256_max_pd(splat(-708), x);
  // Adding 1.5·2⁵² rounds to an integer, which is left in the low bits.
  Quad shifted = mul_add(bounded, splat(M_LOG2E), splat(0x1.8p52)), k = shifted - 0x1.8p52;
  Quad r = mul_add(k, splat(-LN2_LOW), mul_add(k, splat(-LN2_HIGH), bounded));
  double factorial = 6227020800;
  Quad series = splat(1 / factorial);
#pragma GCC unroll 13
  for (int degree = 13; degree > 0; degree--) series = mul_add(series, r, splat(1 / (factorial /= degree)));
  Quad power = (Quad)_mm256_slli_epi64((__m256i)shifted + 1023, 52);
  return where_less(x, splat(-708), splat(0), series * power);
}

// ln(1 + e) for 0 <= e <= 1, from ln y = 2·atanh((y − 1)/(y + 1)) with y = 1 + e, or half that above √2.
INLINE Quad log1p_unit(Quad e) {
  Quad halved = where_less(e, splat(M_SQRT2 - 1), splat(0), splat(1));
  Quad t = (e - halved) / (e + (2 + halved)), square = t * t, series = splat(2.0 / 21);
#pragma GCC unroll 10
  for (int odd = 19; odd > 0; odd -= 2) series = mul_add(series, square, splat(2.0 / odd));
  return mul_add(series, t, halved * M_LN2);
}

double evaluate_loss(const Loss *loss, Size from, Size to) {
  Quad total = splat(0);
  for (Size i = from; i < to; i += 4) {
    Quad z = load_first(loss->z + i, to - i), value, slope;
    Quad target = loss->targets ? load_first(loss->targets + i, to - i) : splat(0);
    Quad weight = loss->weights ? load_first(loss->weights + i, to - i)
                                : (Quad)_mm256_and_pd(splat(1), (Quad)first_lanes(to - i));
    if (loss->logistic) {
      // ln(1 + e⁻ᵐ) = max(−m, 0) + ln(1 + e^−|m|), in which nothing overflows.
      Quad margin = target * z, e = exp_nonpositive(-absolute(margin));
      value = _mm256_max_pd(splat(0), -margin) + log1p_unit(e);
      slope = -target * where_less(margin, splat(0), splat(1), e) / (1 + e);
    } else {
      slope = z - target;
      value = 0.5 * slope * slope;
    }
    total = mul_add(weight, value, total);
    store_first(loss->slope + i, to - i, weight * slope);
  }
  return lane_sum(total);
}

#define SOFTMAX_ROWS 64

INLINE double larger(double a, double b) { return a > b ? a : b; }

// ln(1 + e) for a finite e >= 0. Above 1, 1 + e is split into 2ᵏ·m with 1 <= m < 2.
INLINE Quad log1p_nonnegative(Quad e) {
  __m256i bits = (__m256i)(1 + e);
  Quad k = (Quad)(_mm256_srli_epi64(bits, 52) | (__m256i)splat(0x1p52)) - (0x1p52 + 1023);
  Quad m = (Quad)((bits & 0xfffffffffffffLL) | (__m256i)splat(1));
  return mul_add(where_less(splat(1), e, k, splat(0)), splat(M_LN2), log1p_unit(where_less(splat(1), e, m - 1, e)));
}

// Each step runs over a block of rows, so that its exponentials fill whole registers and do not wait on each other.
static void softmax_part(void *argument, Size part, int thread) {
  const Softmax job = *(Softmax *)argument;
  const Size K = job.classes, first = part * SOFTMAX_ROWS, count = smaller(SOFTMAX_ROWS, job.rows - first);
  const double *z = job.z + first * K;
  double *out = job.out + first * K, rest[SOFTMAX_ROWS];
  for (Size i = 0; i < count; i++) {
    const double *row = z + i * K;
    Quad tops = splat(row[0]);
    for (Size k = 0; k + 4 <= K; k += 4) tops = _mm256_max_pd(tops, load(row + k));
    double top = larger(larger(tops[0], tops[1]), larger(tops[2], tops[3]));
    for (Size k = K & -4; k < K; k++) top = larger(top, row[k]);
    for (Size k = 0; k < K; k += 4) store_first(out + i * K + k, K - k, load_first(row + k, K - k) - top);
    job.values[first + i] = top - row[job.labels[first + i]];
  }
  for (Size p = 0; p < count * K; p += 4)
    store_first(out + p, count * K - p, exp_nonpositive(load_first(out + p, count * K - p)));
  for (Size i = 0; i < count; i++, out += K) {
    Size label = job.labels[first + i];
    Quad sums = splat(0);
    for (Size k = 0; k < K; k += 4) {
      Quad is_label = (Quad)_mm256_cmpeq_epi64(_mm256_set1_epi64x(label - k), _mm256_setr_epi64x(0, 1, 2, 3));
      sums += _mm256_andnot_pd(is_label, load_first(out + k, K - k));
    }
    double own = out[label], others = lane_sum(sums);
    double share = (job.weights ? job.weights[first + i] : 1) / (own + others);
    for (Size k = 0; k < K; k += 4) store_first(out + k, K - k, share * load_first(out + k, K - k));
    if (job.weights) out[label] = -others * share;
    rest[i] = others + (own - 1);
  }
  for (Size i = 0; job.weights && i < count; i += 4) {
    double *values = job.values + first + i;
    Quad sum = load_first(values, count - i) + log1p_nonnegative(load_first(rest + i, count - i));
    store_first(values, count - i, load_first(job.weights + first + i, count - i) * sum);
  }
}

void evaluate_softmax(Context *context, Softmax *job) {
  run_parts(context, 8 * job->rows * job->classes, softmax_part, job, parts_of(job->rows, SOFTMAX_ROWS));
}
