// Implicit QR steps with Wilkinson's shift on a symmetric tridiagonal matrix.
#include <float.h>

#include "simd.h"

#define MAX_SWEEPS_PER_VALUE 60
#define NEGLIGIBLE (DBL_EPSILON / 2)

INLINE void rotate(double *x, double *y, Size n, double c, double s) {
  Size j = 0;
  for (; j + 4 <= n; j += 4) {
    Quad first = load(x + j), second = load(y + j);
    store(x + j, c * first + s * second);
    store(y + j, c * second - s * first);
  }
  for (; j < n; j++) {
    double first = x[j], second = y[j];
    x[j] = c * first + s * second;
    y[j] = c * second - s * first;
  }
}

void chase_bulges(double *d, double *e, Size from, Size to, Size last, Size end, double *basis, Size stride) {
  for (; last > end; last--) {
    for (int sweep = 0; sweep < MAX_SWEEPS_PER_VALUE && fabs(e[last - 1]) > NEGLIGIBLE; sweep++) {
      Size first = last - 1;
      while (first > from && fabs(e[first - 1]) > NEGLIGIBLE) first--;
      double half = (d[last - 1] - d[last]) / 2, corner = e[last - 1] * e[last - 1];
      double shift = d[last] - corner / (half + (half < 0 ? -1 : 1) * sqrt(half * half + corner));
      double x = d[first] - shift, bulge = e[first];
      for (Size k = first; k < last; k++) {
        double r = sqrt(x * x + bulge * bulge), c = r > 0 ? x / r : 1, s = r > 0 ? bulge / r : 0;
        if (k > first) e[k - 1] = r;
        double mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
        d[k] += s * mixed;
        d[k + 1] -= s * mixed;
        x = e[k] = c * mixed - e[k];
        if (k + 1 < last) {
          bulge = s * e[k + 1];
          e[k + 1] *= c;
        }
        if (basis) rotate(basis + k * stride + from, basis + (k + 1) * stride + from, to - from, c, s);
      }
    }
  }
}
