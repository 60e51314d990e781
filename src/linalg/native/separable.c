// ../kernels/separable-types.ts states what each of these computes.
#include "simd.h"

// Entries that are pooled among themselves first, while they are in the first-level cache.
#define STRETCH 1024

INLINE Quad is_below(Quad a, Quad b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
INLINE Quad is_at_most(Quad a, Quad b) { return _mm256_cmp_pd(a, b, _CMP_LE_OQ); }
INLINE Quad both(Quad a, Quad b) { return _mm256_and_pd(a, b); }
INLINE Quad unless(Quad mask, Quad v) { return _mm256_andnot_pd(mask, v); }
INLINE Quad choose(Quad mask, Quad yes, Quad no) { return _mm256_blendv_pd(no, yes, mask); }
// NaN in v gives NaN.
INLINE Quad within(Quad v, Quad lower, Quad upper) { return _mm256_min_pd(upper, _mm256_max_pd(lower, v)); }

Size first_outside(Size n, const double *x, const double *lower, const double *upper, double least,
                   double most) {
  for (Size i = 0; i < n; i += 4) {
    Quad value = load_first(x + i, n - i);
    Quad low = lower ? load_first(lower + i, n - i) : splat(least);
    Quad high = upper ? load_first(upper + i, n - i) : splat(most);
    int outside = 15 ^ _mm256_movemask_pd(both(is_at_most(low, value), is_at_most(value, high)));
    if (outside) return smaller(n, i + __builtin_ctz(outside));
  }
  return n;
}

// Four flags, a byte each, from the four lowest bits.
INLINE uint32_t flags_of(int bits) { return bits * 0x204081u & 0x1010101u; }

Size hold_slopes(Size n, const double *x, const double *gradient, const double *lower, const double *upper,
                 double *out, uint32_t *free, int32_t *newly_held) {
  Size free_count = 0, held_count = 0;
  for (Size i = 0; i < n; i += 4) {
    Quad value = load_first(x + i, n - i), slope = load_first(gradient + i, n - i);
    Quad low = both(is_at_most(value, load_first(lower + i, n - i)), is_at_most(splat(0), slope));
    Quad high = both(is_at_most(load_first(upper + i, n - i), value), is_at_most(slope, splat(0)));
    Quad is_held = _mm256_or_pd(low, high);
    store_first(out + i, n - i, slope * unless(is_held, splat(1)));
    if (!free) continue;
    // Lanes past the end hold zeros, so they count as held.
    int bits = 15 ^ _mm256_movemask_pd(is_held);
    for (uint32_t lost = free[i / 4] & ~flags_of(bits); lost; lost &= lost - 1)
      newly_held[++held_count] = i + __builtin_ctz(lost) / 8;
    free[i / 4] = flags_of(bits);
    free_count += flags_of(bits) * 0x1010101u >> 24;
  }
  if (free) newly_held[0] = held_count;
  return free_count;
}

void keep_flagged(Size n, const uint32_t *flags, const double *v, double *out) {
  for (Size i = 0; i < n; i += 4) {
    Quad factor = _mm256_cvtepi32_pd(_mm_cvtepu8_epi32(_mm_cvtsi32_si128(flags[i / 4])));
    store_first(out + i, n - i, factor * load_first(v + i, n - i));
  }
}

void step_within(Size n, double alpha, double reach, const double *x, const double *d, const double *lower,
                 const double *upper, double *out) {
  for (Size i = 0; i < n; i += 4) {
    Quad value = load_first(x + i, n - i), direction = load_first(d + i, n - i), move = reach * direction;
    Quad low = load_first(lower + i, n - i), high = load_first(upper + i, n - i);
    Quad next = choose(is_at_most(high - value, move), high, value + alpha * direction);
    store_first(out + i, n - i, choose(is_at_most(move, low - value), low, next));
  }
}

double sum_falls(Size n, double sign, double least_room, const double *slopes, const double *x,
                 const double *lower, const double *upper, const double *convexity) {
  Quad total = splat(0);
  for (Size i = 0; i < n; i += 4) {
    Quad slope = sign * load_first(slopes + i, n - i), size = absolute(slope);
    Quad value = load_first(x + i, n - i), mu = convexity ? load_first(convexity + i, n - i) : splat(0);
    Quad down = value - load_first(lower + i, n - i), up = load_first(upper + i, n - i) - value;
    Quad room = _mm256_max_pd(splat(least_room), choose(is_below(splat(0), slope), down, up));
    Quad is_curved = is_below(splat(0), mu);
    Quad t = convexity ? choose(is_curved, _mm256_min_pd(size / mu, room), room) : room;
    total += unless(is_at_most(size, splat(0)), t * (size - both(is_curved, 0.5 * mu * t)));
  }
  return lane_sum(total);
}

void shrink_to_kinks(Size n, const double *stiffness, const Limits *limits, double *x) {
  for (Size i = 0; i < n; i += 4) {
    Size count = n - i;
    Quad value = load_first(x + i, count), h = load_first(stiffness + i, count);
    Quad is_stiff = is_below(splat(0), h);
    Quad least = value - both(is_stiff, load_first(limits->above + i, count) / h);
    Quad most = value - both(is_stiff, load_first(limits->below + i, count) / h);
    value = _mm256_min_pd(_mm256_max_pd(load_first(limits->at + i, count), least), most);
    store_first(x + i, count,
                within(value, load_first(limits->lower + i, count), load_first(limits->upper + i, count)));
  }
}

void choose_sides(Size n, const double *x, const double *gradient, const Limits *limits, double *slope,
                  double *lower, double *upper) {
  for (Size i = 0; i < n; i += 4) {
    Size count = n - i;
    Quad value = load_first(x + i, count), g = load_first(gradient + i, count);
    Quad at = load_first(limits->at + i, count), low = load_first(limits->lower + i, count);
    Quad below = load_first(limits->below + i, count), above = load_first(limits->above + i, count);
    Quad high = load_first(limits->upper + i, count), is_kinked = is_below(below, above);
    Quad is_right = _mm256_or_pd(is_below(at, value), both(is_at_most(at, value), is_below(g + above, splat(0))));
    store_first(slope + i, count, g + choose(is_right, above, below));
    store_first(lower + i, count, choose(both(is_right, is_kinked), _mm256_max_pd(low, at), low));
    store_first(upper + i, count, choose(unless(is_right, is_kinked), _mm256_min_pd(high, at), high));
  }
}

double sum_kinks(Size n, const double *x, const double *at, const double *below, const double *above) {
  Quad total = splat(0);
  for (Size i = 0; i < n; i += 4) {
    Quad offset = load_first(x + i, n - i) - load_first(at + i, n - i);
    total += offset * choose(is_below(splat(0), offset), load_first(above + i, n - i), load_first(below + i, n - i));
  }
  return lane_sum(total);
}

INLINE double clamped(double value, double lower, double upper) {
  value = value < lower ? lower : value;
  return value > upper ? upper : value;
}

double sweep_coordinates(Size n, const double *H, const Limits *limits, double *x, double *gradient,
                         Size sweeps, double goal) {
  double moved = INFINITY;
  for (; sweeps > 0 && moved > goal; sweeps--) {
    moved = 0;
    for (Size j = 0; j < n; j++) {
      const double *row = H + j * n;
      double reach = 1 / row[j], slope = gradient[j];
      double least = x[j] - (slope + limits->above[j]) * reach, most = x[j] - (slope + limits->below[j]) * reach;
      double value = clamped(clamped(limits->at[j], least, most), limits->lower[j], limits->upper[j]);
      double change = value - x[j];
      if (change == 0) continue;
      x[j] = value;
      moved += row[j] * change * change;
      Size k = 0;
      for (; k + 4 <= n; k += 4) store(gradient + k, mul_add(load(row + k), splat(change), load(gradient + k)));
      for (; k < n; k++) gradient[k] += row[k] * change;
    }
  }
  return moved;
}

// Pools each falling run of blocks, in place, and returns how many are left. In noise the order of two neighbours
// cannot be predicted, so this has no branch. Sums start from a run's last mean, so a lone block keeps its bits.
static Size pool_runs(Size count, double *means, double *masses, int32_t *ends) {
  Size last = -1;
  __m128d previous = _mm_set_sd(-INFINITY), mass = _mm_setzero_pd(), excess = mass;
  for (Size k = 0; k < count; k++) {
    __m128d mean = _mm_load_sd(means + k), joins = _mm_cmplt_sd(mean, previous);
    excess = _mm_and_pd(joins, _mm_fmadd_sd(mass, _mm_sub_sd(previous, mean), excess));
    mass = _mm_add_sd(_mm_and_pd(joins, mass), _mm_load_sd(masses + k));
    last += 1 - (_mm_movemask_pd(joins) & 1);
    means[last] = mean[0] + excess[0] / mass[0];
    masses[last] = mass[0];
    ends[last] = ends[k];
    previous = mean;
  }
  return last + 1;
}

// The stack of blocks grows in `masses`, `ends` and the front of `out`, behind what has been read of `point`.
void pool_violators(Size n, double sign, const double *point, const double *weights, double *masses,
                    int32_t *ends, double *out) {
  double own_means[STRETCH], own_masses[STRETCH];
  int32_t own_ends[STRETCH];
  Size height = 0;
  for (Size from = 0; from < n; from += STRETCH) {
    Size count = smaller(STRETCH, n - from), before;
    for (Size k = 0; k < count; k++) {
      own_means[k] = sign * point[from + k];
      own_masses[k] = weights ? weights[from + k] : 1;
      own_ends[k] = from + k + 1;
    }
    do count = pool_runs(before = count, own_means, own_masses, own_ends);
    while (4 * count <= 3 * before);
    for (Size k = 0; k < count; k++) {
      double mean = own_means[k], mass = own_masses[k];
      for (; height > 0 && out[height - 1] > mean; height--) {
        double merged = mass + masses[height - 1];
        mean = (mass * mean + masses[height - 1] * out[height - 1]) / merged;
        mass = merged;
      }
      out[height] = mean;
      masses[height] = mass;
      ends[height++] = own_ends[k];
    }
  }
  for (Size i = n; height-- > 0;) {
    double value = sign * out[height];
    for (Size start = height > 0 ? ends[height - 1] : 0; i > start;) out[--i] = value;
  }
}
