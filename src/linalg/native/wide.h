// The widest vectors of the build in hand. Files that include this are compiled twice, for AVX2 and for AVX-512.
// Their lanes never meet in a sum, so both builds give the same bits.
#pragma once
#include "simd.h"

#ifdef __AVX512F__
#define LANES 8
#define WIDE(name) name##_avx512
typedef double Wide __attribute__((vector_size(64)));

INLINE Wide wide_splat(double value) { return _mm512_set1_pd(value); }
INLINE Wide wide_load(const double *p) { return _mm512_loadu_pd(p); }
INLINE Wide wide_mul_add(Wide a, Wide b, Wide c) { return _mm512_fmadd_pd(a, b, c); }
INLINE __mmask8 wide_mask(Size count) { return count >= 8 ? 0xff : (1 << count) - 1; }
INLINE Wide wide_load_first(const double *p, Size count) { return _mm512_maskz_loadu_pd(wide_mask(count), p); }
INLINE void wide_store_first(double *p, Size count, Wide v) { _mm512_mask_storeu_pd(p, wide_mask(count), v); }
#else
#define LANES 4
#define WIDE(name) name##_avx2
typedef Quad Wide;

#define wide_splat splat
#define wide_load load
#define wide_mul_add mul_add
#define wide_load_first load_first
#define wide_store_first store_first
#endif
