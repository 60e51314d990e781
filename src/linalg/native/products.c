// Cuts matrix-vector products into parts. The cut depends on the matrix alone, never on the threads.
#include <string.h>

#include "kernels.h"

// Dense rows at least this long are worth pipelining; shorter ones go through the cache in blocks.
#define PIPELINED_COLUMNS 256
#define BLOCK_ENTRIES 8192
// With more columns than this, x and the gradient of a sparse matrix would not both stay in cache.
#define PAIRED_COLUMNS (1 << 15)
#define COLUMN_STRIP 2048
#define MAX_SUPPORT 4096

typedef struct {
  Rows A;
  Entry entry;
  const double *input;
  double *out, *second_out, scale;
  const Loss *loss;
  // A table for each thread, or NULL.
  Pair *pairs;
  Size parts;
  const int32_t *support;
  Size support_count;
  double values[2];
} Job;

static Size entries_before(const Rows *A, Size row) { return A->indptr ? A->indptr[row] : row * A->cols; }
static Size entries(const Rows *A) { return entries_before(A, A->to) - entries_before(A, A->from); }

// The first row of a part, such that the parts hold about equally many entries.
static Size first_row(const Rows *A, Size part, Size parts) {
  if (part == 0 || part == parts) return part ? A->to : A->from;
  Size goal = entries_before(A, A->from) + entries(A) * part / parts, low = A->from, high = A->to;
  while (low < high) {
    Size middle = (low + high) / 2;
    if (entries_before(A, middle) < goal) low = middle + 1;
    else high = middle;
  }
  return low;
}

static Rows rows_of(const Job *job, Size part) {
  Rows rows = job->A;
  rows.from = first_row(&job->A, part, job->parts);
  rows.to = first_row(&job->A, part + 1, job->parts);
  return rows;
}

static void rows_times(const Rows *A, Entry entry, const double *x, double *out) {
  if (A->indptr) sparse_times(A, entry, x, out);
  else dense_times(A, A->cols, entry, x, out);
}

static void rows_add_transposed(const Rows *A, Entry entry, const double *u, double *out, double scale) {
  if (A->indptr) sparse_add_transposed(A, entry, u, out, scale);
  else dense_add_transposed(A, A->cols, entry, u, out, scale);
}

static void times_part(void *argument, Size part, int thread) {
  Job *job = argument;
  Rows rows = rows_of(job, part);
  if (job->support) dense_times_support(&rows, job->support, job->support_count, job->input, job->out);
  else rows_times(&rows, job->entry, job->input, job->out);
}

// Lists x's nonzeros, if they are few enough to leave most cache lines of a row unread.
static bool find_support(const double *x, Size n, int32_t *support, Size *count) {
  Size most = smaller(n / 20, MAX_SUPPORT - 1), found = 0;
  for (Size j = 0; j < n && found <= most; j++) {
    support[found] = j;
    found += x[j] != 0;
  }
  *count = found;
  return found <= most;
}

void matrix_times(Context *context, const Rows *A, Entry entry, const double *x, double *out) {
  int32_t support[MAX_SUPPORT];
  Job job = {*A, entry, x, out, .parts = entries(A) >= SPLIT_WORK ? 2 : 1};
  bool may_skip = !A->indptr && entry == PLAIN && A->to - A->from >= 16;
  if (may_skip && find_support(x, A->cols, support, &job.support_count)) job.support = support;
  run_parts(context, entries(A), times_part, &job, job.parts);
}

// Two halves of the rows need a second sum of every column, which pays when columns are long enough.
static bool suits_halves(const Rows *A) {
  return entries(A) >= SPLIT_WORK && entries(A) >= A->cols * (A->indptr ? 4 : 32);
}

static double *output_of(Job *job, Size part) {
  return part == 0 ? job->out : memset(job->second_out, 0, job->A.cols * sizeof(double));
}

static void add_by_halves(Context *context, Task *task, Job *job) {
  job->parts = suits_halves(&job->A) ? 2 : 1;
  if (job->parts == 1) return task(job, 0, 0);
  bool is_paired = job->loss && job->A.indptr && job->A.cols > PAIRED_COLUMNS;
  Size padded = 8 * parts_of(job->A.cols, 8);
  if (!(job->second_out = scratch(context, (is_paired ? 5 : 1) * padded))) return;
  if (is_paired) job->pairs = (Pair *)(job->second_out + padded);
  run_parts(context, entries(&job->A), task, job, 2);
  run_vector(context, &(VectorCall){COMBINE, job->A.cols, 1, 1, job->out, job->second_out, .out = job->out});
}

static void transposed_half(void *argument, Size part, int thread) {
  Job *job = argument;
  Rows rows = rows_of(job, part);
  rows_add_transposed(&rows, job->entry, job->input, output_of(job, part), job->scale);
}

static void transposed_strip(void *argument, Size part, int thread) {
  Job *job = argument;
  Size first = part * COLUMN_STRIP;
  Rows strip = job->A;
  strip.values += first;
  strip.cols = smaller(COLUMN_STRIP, job->A.cols - first);
  dense_add_transposed(&strip, job->A.cols, job->entry, job->input, job->out + first, job->scale);
}

static bool is_flat(const Rows *A) { return !A->indptr && A->cols > COLUMN_STRIP && !suits_halves(A); }

void add_transposed(Context *context, const Rows *A, Entry entry, const double *u, double *out,
                    double scale) {
  Job job = {*A, entry, u, out, .scale = scale};
  if (is_flat(A)) run_parts(context, entries(A), transposed_strip, &job, parts_of(A->cols, COLUMN_STRIP));
  else add_by_halves(context, transposed_half, &job);
}

static double add_loss_gradient_by_blocks(const Job *job, Rows rows, double *out) {
  Size end = rows.to, step = (BLOCK_ENTRIES * (end - rows.from) / (entries(&rows) + 1) / 4 + 1) * 4;
  double value = 0;
  for (; rows.from < end; rows.from = rows.to) {
    rows.to = smaller(end, rows.from + step);
    rows_times(&rows, PLAIN, job->input, job->loss->z);
    value += evaluate_loss(job->loss, rows.from, rows.to);
    rows_add_transposed(&rows, PLAIN, job->loss->slope, out, job->scale);
  }
  return value;
}

static void loss_gradient_half(void *argument, Size part, int thread) {
  Job *job = argument;
  Rows rows = rows_of(job, part);
  double *out = output_of(job, part);
  double *value = &job->values[part];
  if (job->pairs) {
    Pair *pairs = job->pairs + thread * rows.cols;
    *value = sparse_add_loss_gradient(&rows, job->loss, job->input, pairs, out, job->scale);
  } else if (!rows.indptr && rows.cols >= PIPELINED_COLUMNS) {
    *value = dense_add_loss_gradient(&rows, job->loss, job->input, out, job->scale);
  } else {
    *value = add_loss_gradient_by_blocks(job, rows, out);
  }
}

double add_loss_gradient(Context *context, const Rows *A, const Loss *loss, const double *x, double *out,
                         double scale) {
  if (entries(A) >= SPLIT_WORK && !suits_halves(A)) {
    matrix_times(context, A, PLAIN, x, loss->z);
    double value = evaluate_loss(loss, A->from, A->to);
    add_transposed(context, A, PLAIN, loss->slope, out, scale);
    return value;
  }
  Job job = {*A, PLAIN, x, out, .scale = scale, .loss = loss};
  add_by_halves(context, loss_gradient_half, &job);
  return job.values[0] + job.values[1];
}
