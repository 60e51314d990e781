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

// Each step runs over a block of rows, so that its exponentials fill whole registers and do not wait on each other.
static void softmax_part(void *argument, Size part, int thread) {
  const Softmax job = *(Softmax *)argument;
  const Size K = job.classes, first = part * SOFTMAX_ROWS, count = smaller(SOFTMAX_ROWS, job.rows - first);
  const double *z = job.z + first * K;
  double *out = job.out + first * K, largest[SOFTMAX_ROWS];
  for (Size i = 0; i < count; i++) {
    double top = z[i * K];
    for (Size k = 1; k < K; k++) top = z[i * K + k] > top ? z[i * K + k] : top;
    for (Size k = 0; k < K; k++) out[i * K + k] = z[i * K + k] - top;
    largest[i] = top;
  }
  for (Size p = 0; p < count * K; p += 4)
    store_first(out + p, count * K - p, exp_nonpositive(load_first(out + p, count * K - p)));
  for (Size i = 0; i < count; i++, z += K, out += K) {
    Size label = job.labels[first + i];
    double own = out[label], others = 0;
    out[label] = 0;
    for (Size k = 0; k < K; k++) others += out[k];
    double weight = job.weights ? job.weights[first + i] : 1, share = weight / (own + others);
    for (Size k = 0; k < K; k++) out[k] *= share;
    out[label] = (job.weights ? -others : own) * share;
    job.values[first + i] = weight * (largest[i] - z[label] + log1p(others + (own - 1)));
  }
}

void evaluate_softmax(Context *context, Softmax *job) {
  run_parts(context, 8 * job->rows * job->classes, softmax_part, job, parts_of(job->rows, SOFTMAX_ROWS));
}
