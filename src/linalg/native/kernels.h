// The native kernels, for x86-64 with AVX2 and FMA. ../kernels/types.ts states what each computes.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef ptrdiff_t Size;
typedef enum { PLAIN, ABSOLUTE, SQUARED } Entry;

static inline Size smaller(Size a, Size b) { return a < b ? a : b; }
static inline Size parts_of(Size n, Size each) { return (n + each - 1) / each; }

// context.c: what one JavaScript thread owns, which is a second thread and scratch memory.
typedef struct Context Context;
typedef void Task(void *job, Size part, int thread);

Context *context_create(void);
void context_destroy(Context *context);
void allow_second_thread(Context *context, bool allowed);
bool has_second_thread(const Context *context);
void allow_avx512(Context *context, bool allowed);
bool has_avx512(const Context *context);
// The build of a function, from a file that includes wide.h, that suits this processor.
#define WIDEST(context, name) (has_avx512(context) ? name##_avx512 : name##_avx2)
// Runs parts 0 to count - 1 in any order. No result may depend on which thread (0 or 1) runs a part.
void run_parts(Context *context, Size work, Task *task, void *job, Size count);
// Uninitialised, and valid until the next call. On failure it is NULL and `take_failure` is true once.
double *scratch(Context *context, Size count);
bool take_failure(Context *context);
void trim_scratch(Context *context);
void prefer_huge_pages(char *start, size_t bytes);
void discard_pages(char *start, size_t bytes);

// Less work than this many multiplications is never split.
#define SPLIT_WORK (1 << 16)

// vector.c
typedef enum {
  DOT,
  SQUARED_DISTANCE,
  MAX_ABS,
  SUM,
  COMBINE,
  MULTIPLY,
  CLAMP,
  LIMIT,
  DIVIDE,
  ADD_PRODUCT,
  ADD_ABS,
} VectorOperation;
typedef struct {
  VectorOperation operation;
  Size n;
  double alpha, beta;
  const double *a, *b, *c;
  double *out;
} VectorCall;

#define MAX_VECTORS 64
double run_vector(Context *context, const VectorCall *call);
void multi_dot(Context *context, Size n, Size count, const double **vectors, const double *x, double *out);
void multi_axpy(Context *context, Size n, Size count, const double **vectors, const double *factors,
                double *y);

// bulges.c
void chase_bulges(double *d, double *e, Size from, Size to, Size last, Size end, double *basis, Size stride);

// separable.c
typedef struct {
  const double *lower, *upper, *at, *below, *above;
} Limits;

Size first_outside(Size n, const double *x, const double *lower, const double *upper, double least,
                   double most);
Size hold_slopes(Size n, const double *x, const double *gradient, const double *lower, const double *upper,
                 double *out, uint32_t *free, int32_t *newly_held);
void keep_flagged(Size n, const uint32_t *flags, const double *v, double *out);
void step_within(Size n, double alpha, double reach, const double *x, const double *d, const double *lower,
                 const double *upper, double *out);
double sum_falls(Size n, double sign, double least_room, const double *slopes, const double *x,
                 const double *lower, const double *upper, const double *convexity);
void shrink_to_kinks(Size n, const double *stiffness, const Limits *limits, double *x);
void choose_sides(Size n, const double *x, const double *gradient, const Limits *limits, double *slope,
                  double *lower, double *upper);
double sum_kinks(Size n, const double *x, const double *at, const double *below, const double *above);
double sweep_coordinates(Size n, const double *H, const Limits *limits, double *x, double *gradient,
                         Size sweeps, double goal);
void pool_violators(Size n, double sign, const double *point, const double *weights, double *masses,
                    int32_t *ends, double *out);

// loss.c
typedef struct {
  bool logistic;
  const double *targets, *weights;
  double *z, *slope;
} Loss;

double evaluate_loss(const Loss *loss, Size from, Size to);

typedef struct {
  Size classes;
  const int32_t *labels;
  const double *weights, *z;
  double *out, *values;
  Size rows;
} Softmax;

void evaluate_softmax(Context *context, Softmax *job);

// Rows from <= i < to of a matrix, which is dense when indptr is NULL.
typedef struct {
  const double *values;
  const int32_t *indptr, *indices;
  Size cols, from, to;
} Rows;

// dense.c and sparse.c: on one thread. Dense rows start `stride` apart.
void dense_times(const Rows *A, Size stride, Entry entry, const double *x, double *out);
void dense_times_support(const Rows *A, const int32_t *support, Size count, const double *x, double *out);
void dense_add_transposed(const Rows *A, Size stride, Entry entry, const double *u, double *out,
                          double scale);
double dense_add_loss_gradient(const Rows *A, const Loss *loss, const double *x, double *out, double scale);
void sparse_times(const Rows *A, Entry entry, const double *x, double *out);
void sparse_add_transposed(const Rows *A, Entry entry, const double *u, double *out, double scale);

// Each xⱼ beside its sum, so that a row's second visit to a column finds the cache line of its first.
typedef struct {
  double x, sum;
} Pair;

double sparse_add_loss_gradient(const Rows *A, const Loss *loss, const double *x, Pair *pairs, double *out,
                                double scale);

// sparse.c: `SparseGramJob` in ../kernels/sparse-types.ts describes the fields.
typedef struct {
  const int32_t *list;
  Size count;
  const double *weights;
  const int32_t *row_start;
  int32_t *row_end, *places;
  double *entries, *out;
} SparseGram;

void add_sparse_gram(Context *context, const Rows *columns, SparseGram gram);

// dense.c, on one or two threads: the rows before A->to.
void gather_columns(Context *context, const Rows *A, const int32_t *columns, Size count, double *out);

// products.c: either format, on one or two threads.
void matrix_times(Context *context, const Rows *A, Entry entry, const double *x, double *out);
void add_transposed(Context *context, const Rows *A, Entry entry, const double *u, double *out, double scale);
double add_loss_gradient(Context *context, const Rows *A, const Loss *loss, const double *x, double *out,
                         double scale);

// gemm.c
#define MAX_DEPTH 256
typedef struct {
  const double *values;
  Size line_stride, depth_stride;
  const int32_t *lines, *depths;
} Operand;

typedef struct {
  Size m, n, k;
  double alpha;
  Operand a, b;
  const double *weights;
  double *c;
  Size c_stride;
  bool lower;
} BlockProduct;

void add_block_product_avx2(Context *context, const BlockProduct *product);
void add_block_product_avx512(Context *context, const BlockProduct *product);

// cholesky.c
#define PANEL_WIDTH 16
Size factor_panel(Context *context, double *a, Size n, Size from, Size to, const double *diagonal,
                  double tolerance);
void cholesky_solve(const double *l, Size n, double *x);

// small.c, tridiagonal.c and secular.c: ../kernels/square-types.ts describes the arguments.
#define SMALL_SIZE 64
typedef struct {
  Size m, n, k;
  double alpha, beta;
  const double *a;
  Size a_row, a_col;
  const double *b;
  bool b_transposed;
  double *c;
  bool symmetric;
} SmallProduct;

typedef struct {
  Size count, cols;
  const double *l;
  Size l_row, l_col;
  double *b;
  Size b_row;
} Substitution;

typedef struct {
  Size n;
  const double *a, *b;
  double *c;
} SparseProduct;

void multiply_small(const SmallProduct *product);
void multiply_sparse(Context *context, SparseProduct *product);
void substitute_rows(Context *context, Substitution *substitution);
void reduce_rows(Context *context, double *a, Size size, Size from, Size to, double *d, double *e);
void solve_secular(Context *context, Size k, double floor, double *lists, Size stride, double *vectors);

void symmetrise(Context *context, Size n, double *a, double share);

// traces.c: `SparseSymmetrics` in ../kernels/square-types.ts describes the fields.
#define MAX_TRACE_LINES 256
typedef struct {
  Size n;
  const int32_t *starts, *is, *js;
  const double *values;
  Size most_lines;
  const double *z, *w;
  const int32_t *addresses;
  double *out;
  const int32_t *list;
  Size from, to;
} Traces;

void add_traces(Context *context, const Traces *traces);

// ldl.c and substitute.c: `SparseFactor` in ../kernels/sparse-types.ts describes the fields.
#define MAX_SUPERNODE 48
typedef struct {
  Size panel_count, narrow_count;
  const int32_t *order, *first_column, *row_start, *rows, *value_start;
  double *values, *pivots, *magnitudes;
  Size positive_count;
  const int32_t *panel_of, *target_start, *targets;
  int32_t *waiting, *next_waiting, *next_row, *row_address, *replaced;
} Factor;

Size factor_panels_avx2(const Factor *factor, Size panel);
Size factor_panels_avx512(const Factor *factor, Size panel);
void solve_factored(const Factor *factor, double *permuted, double *b);

// rough.c: `stride` is a multiple of 16, and rows are stored up to a multiple of 4.
typedef struct {
  float *values;
  Size rows, cols, stride;
} Rough;

bool rough_copy(Context *context, const Rough *A, const double *source, double range);
void rough_gram(Context *context, const Rough *A, const double *weights, const double *v, double *product,
                double *out, double scale);
