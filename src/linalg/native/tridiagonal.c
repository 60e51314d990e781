// Householder reduction to tridiagonal form. One pass over the triangle applies a reflector and prepares the next.
#include "simd.h"

// With fewer rows left, a pass is over before the second thread has joined in.
#define SPLIT_ROWS 256
// The two parts take turns by this many rows, so each row stays in one core's cache from pass to pass.
#define TURN_ROWS 16

typedef struct {
  double *a;
  Size size, top, parts;
  // a −= v·wᵀ + w·vᵀ, then p = a·u, which each part sums on its own.
  double *v, *w, *u, *p;
} Pass;

INLINE void pass_four_rows(const Pass *pass, Size i, double *restrict p) {
  const double *restrict v = pass->v, *restrict w = pass->w, *restrict u = pass->u;
  Size size = pass->size;
  double *restrict rows = pass->a + i * size;
  Quad vi[4], wi[4], ui[4], sums[4];
  for (int r = 0; r < 4; r++) {
    vi[r] = splat(-v[i + r]), wi[r] = splat(-w[i + r]), ui[r] = splat(u[i + r]);
    Quad entry = mul_add(vi[r], load(w + i), mul_add(wi[r], load(v + i), load(rows + r * size + i)));
    store(rows + r * size + i, entry);
    sums[r] = entry * load(u + i);
  }
  for (Size j = i + 4; j < size; j += 4) {
    Quad vj = load(v + j), wj = load(w + j), uj = load(u + j), pj = load(p + j);
    for (int r = 0; r < 4; r++) {
      Quad entry = mul_add(vi[r], wj, mul_add(wi[r], vj, load(rows + r * size + j)));
      store(rows + r * size + j, entry);
      sums[r] = mul_add(entry, uj, sums[r]);
      pj = mul_add(entry, ui[r], pj);
    }
    store(p + j, pj);
  }
  store(p + i, load(p + i) + lane_sums(sums[0], sums[1], sums[2], sums[3]));
}

static void pass_part(void *argument, Size part, int thread) {
  const Pass *pass = argument;
  double *p = pass->p + part * pass->size;
  for (Size j = pass->top; j < pass->size; j += 4) store(p + j, splat(0));
  for (Size i = pass->top; i < pass->size; i += 4) {
    if (pass->parts == 1 || i / TURN_ROWS % 2 == part) pass_four_rows(pass, i, p);
  }
}

INLINE double dot_from(Size top, Size size, const double *a, const double *b) {
  Quad sum = splat(0);
  for (Size j = top; j < size; j += 4) sum = mul_add(load(a + j), load(b + j), sum);
  return lane_sum(sum);
}

// Turns row k into its reflector, also copied to u, and returns the entry that it leaves beside the diagonal.
static double make_reflector(Size size, Size k, double *row, double *u) {
  Size top = k & ~3;
  double head = k + 1 < size ? row[k + 1] : 0;
  for (Size j = top; j < smaller(k + 2, size); j++) row[j] = 0;
  double tail = dot_from(top, size, row, row), beta = head, factor = 0;
  if (tail >= 1e-200) {
    beta = -copysign(sqrt(head * head + tail), head);
    factor = 1 / sqrt(beta * (beta - head));
    row[k + 1] = head - beta;
  }
  for (Size j = top; j < size; j += 4) {
    Quad entries = load(row + j) * factor;
    store(row + j, entries), store(u + j, entries);
  }
  return beta;
}

void reduce_rows(Context *context, double *a, Size size, Size from, Size to, double *d, double *e) {
  double *v = a + size * size, *w = v + size, *u = w + size, *p = u + size;
  for (Size k = from; k < to; k++) {
    double *row = a + k * size;
    Quad vk = splat(-v[k]), wk = splat(-w[k]);
    for (Size j = k & ~3; j < size; j += 4)
      store(row + j, mul_add(vk, load(w + j), mul_add(wk, load(v + j), load(row + j))));
    v[k] = w[k] = 0;
    d[k] = row[k];
    e[k] = make_reflector(size, k, row, u);

    Size top = (k + 1) & ~3, left = size - top;
    Pass pass = {a, size, top, left < SPLIT_ROWS ? 1 : 2, v, w, u, p};
    run_parts(context, left * left, pass_part, &pass, pass.parts);
    for (Size j = top; pass.parts == 2 && j < size; j += 4) store(p + j, load(p + j) + load(p + size + j));
    // HAH = A − u·wᵀ − w·uᵀ with w = Au − ½(uᵀAu)·u
    Quad share = splat(-dot_from(top, size, u, p) / 2);
    for (Size j = top; j < size; j += 4) {
      store(w + j, mul_add(share, load(u + j), load(p + j)));
      store(v + j, load(u + j));
    }
    for (Size j = top; j <= k; j++) w[j] = 0;
  }
}
