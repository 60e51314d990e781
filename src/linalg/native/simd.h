// Four doubles at a time. The compiler's own +, -, * and / work on Quad.
#pragma once
#include <immintrin.h>
#include <math.h>

#include "kernels.h"

#define INLINE static inline __attribute__((always_inline))

// Compiles `function` once for each kind of entry, so that its inner loop has no branch.
#define FOR_ENTRY(entry, function, ...)                  \
  (entry == PLAIN      ? function(PLAIN, __VA_ARGS__)    \
   : entry == ABSOLUTE ? function(ABSOLUTE, __VA_ARGS__) \
                       : function(SQUARED, __VA_ARGS__))

// Likewise for the commonest lengths of a short loop, which then unrolls.
#define FOR_LENGTH(length, function, ...)   \
  (length == 1   ? function(1, __VA_ARGS__) \
   : length == 2 ? function(2, __VA_ARGS__) \
   : length == 3 ? function(3, __VA_ARGS__) \
   : length == 4 ? function(4, __VA_ARGS__) \
                 : function(length, __VA_ARGS__))

typedef double Quad __attribute__((vector_size(32)));

INLINE Quad splat(double value) { return _mm256_set1_pd(value); }
INLINE Quad load(const double *p) { return _mm256_loadu_pd(p); }
INLINE void store(double *p, Quad v) { _mm256_storeu_pd(p, v); }
INLINE Quad mul_add(Quad a, Quad b, Quad c) { return _mm256_fmadd_pd(a, b, c); }
INLINE Quad absolute(Quad v) { return _mm256_andnot_pd(splat(-0.0), v); }
INLINE double lane_sum(Quad v) { return (v[0] + v[1]) + (v[2] + v[3]); }

INLINE __m256i first_lanes(Size count) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}

// The first `count` lanes, and zeros after them.
INLINE Quad load_first(const double *p, Size count) {
  return count >= 4 ? load(p) : (Quad)_mm256_maskload_pd(p, first_lanes(count));
}

INLINE void store_first(double *p, Size count, Quad v) {
  if (count >= 4) return store(p, v);
  if (count > 0) p[0] = v[0];
  if (count > 1) p[1] = v[1];
  if (count > 2) p[2] = v[2];
}

// Lane k is the sum of the k-th argument's lanes.
INLINE Quad lane_sums(Quad a, Quad b, Quad c, Quad d) {
  Quad ab = _mm256_hadd_pd(a, b), cd = _mm256_hadd_pd(c, d);
  return _mm256_permute2f128_pd(ab, cd, 0x21) + _mm256_blend_pd(ab, cd, 0xc);
}

INLINE void transpose(Quad v[4]) {
  Quad even01 = _mm256_unpacklo_pd(v[0], v[1]), odd01 = _mm256_unpackhi_pd(v[0], v[1]);
  Quad even23 = _mm256_unpacklo_pd(v[2], v[3]), odd23 = _mm256_unpackhi_pd(v[2], v[3]);
  v[0] = _mm256_permute2f128_pd(even01, even23, 0x20);
  v[1] = _mm256_permute2f128_pd(odd01, odd23, 0x20);
  v[2] = _mm256_permute2f128_pd(even01, even23, 0x31);
  v[3] = _mm256_permute2f128_pd(odd01, odd23, 0x31);
}

INLINE Quad add_term(Entry entry, Quad a, Quad x, Quad sum) {
  return entry == ABSOLUTE ? sum + absolute(a * x) : mul_add(entry == SQUARED ? a * a : a, x, sum);
}

// The products of four rows with x.
INLINE Quad dot_four(Entry entry, const double *const rows[4], const double *x, Size n) {
  Quad even[4] = {0}, odd[4] = {0};
  Size j = 0;
  for (; j + 8 <= n; j += 8) {
    for (int r = 0; r < 4; r++) {
      even[r] = add_term(entry, load(rows[r] + j), load(x + j), even[r]);
      odd[r] = add_term(entry, load(rows[r] + j + 4), load(x + j + 4), odd[r]);
    }
  }
  for (; j < n; j += 4) {
    Quad factor = load_first(x + j, n - j);
    for (int r = 0; r < 4; r++) even[r] = add_term(entry, load_first(rows[r] + j, n - j), factor, even[r]);
  }
  return lane_sums(even[0] + odd[0], even[1] + odd[1], even[2] + odd[2], even[3] + odd[3]);
}

// out += scale times the sum of `count` rows (a constant, at most 4), each times its factor.
INLINE void add_rows(Entry entry, int count, const double *const rows[], const double factors[], double scale,
                     double *out, Size n) {
  const double *row[4];
  Quad factor[4];
  for (int r = 0; r < count; r++) {
    row[r] = rows[r];
    factor[r] = splat(scale * (entry == ABSOLUTE ? fabs(factors[r]) : factors[r]));
  }
  for (Size j = 0; j < n; j += 4) {
    Quad sum = load_first(out + j, n - j);
    for (int r = 0; r < count; r++) {
      Quad a = load_first(row[r] + j, n - j);
      sum = mul_add(entry == PLAIN ? a : entry == ABSOLUTE ? absolute(a) : a * a, factor[r], sum);
    }
    store_first(out + j, n - j, sum);
  }
}
