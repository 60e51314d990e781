// Both operands are packed into panels, and each tile of C, three vectors wide, is summed in registers.
#include "wide.h"

#define TILE_ROWS LANES
#define TILE_COLS (3 * LANES)
// A block of A stays in the second-level cache, and all of B in the third.
#define BLOCK_ROWS 96
#define PACKED_LINES 96
// With no more columns than this, packing rows that are already contiguous costs more than it saves.
#define UNPACKED_COLS 96

typedef struct {
  const Operand *operand;
  const double *weights;
  Size k, depth_offsets[MAX_DEPTH];
  bool contiguous;
} Side;

typedef struct {
  const BlockProduct *product;
  Side a, b;
  Size block_rows, row_blocks;
  double *packed_a[2], *packed_b;
} Job;

static void describe(Side *side, const Operand *operand, const double *weights, Size k) {
  side->operand = operand;
  side->weights = weights;
  side->k = k;
  side->contiguous = true;
  for (Size p = 0; p < k; p++) {
    side->depth_offsets[p] = (operand->depths ? operand->depths[p] : p) * operand->depth_stride;
    side->contiguous &= side->depth_offsets[p] == side->depth_offsets[0] + p;
  }
}

INLINE const double *line_of(const Side *side, Size i) {
  const Operand *operand = side->operand;
  return operand->values + (operand->lines ? operand->lines[i] : i) * operand->line_stride;
}

// The padding keeps panels from sharing cache sets.
INLINE Size panel_size(Size width, Size k) { return width * k + 8; }

INLINE Quad weighted(const Side *side, Size p, Quad v) { return side->weights ? v * side->weights[p] : v; }

INLINE Quad across(const double *const lines[4], Size offset) {
  return (Quad){lines[0][offset], lines[1][offset], lines[2][offset], lines[3][offset]};
}

INLINE void pack_along_lines(const Side *side, const double *const lines[4], Size width, double *target) {
  Size p = 0;
  for (; side->contiguous && p + 4 <= side->k; p += 4) {
    Quad v[4];
    for (int r = 0; r < 4; r++) v[r] = load(lines[r] + side->depth_offsets[p]);
    transpose(v);
    for (int r = 0; r < 4; r++) store(target + (p + r) * width, weighted(side, p + r, v[r]));
  }
  for (; p < side->k; p++)
    store(target + p * width, weighted(side, p, across(lines, side->depth_offsets[p])));
}

// Copies at most PACKED_LINES lines into panels, each holding `width` lines' entries depth by depth.
INLINE void pack(const Side *side, Size first, Size count, Size width, double *packed) {
  const double *lines[PACKED_LINES];
  double *targets[PACKED_LINES / 4];
  Size groups = parts_of(count, 4);
  for (Size i = 0; i < 4 * groups; i++) lines[i] = line_of(side, first + smaller(i, count - 1));
  for (Size g = 0; g < groups; g++)
    targets[g] = packed + 4 * g / width * panel_size(width, side->k) + 4 * g % width;
  if (side->operand->depth_stride <= side->operand->line_stride) {
    for (Size g = 0; g < groups; g++) pack_along_lines(side, lines + 4 * g, width, targets[g]);
    return;
  }
  Size adjacent = side->operand->line_stride == 1 && !side->operand->lines ? count / 4 : 0;
  for (Size p = 0; p < side->k; p++) {
    Size offset = side->depth_offsets[p], ahead = side->depth_offsets[smaller(p + 4, side->k - 1)];
    for (Size g = 0; g < groups; g++) {
      __builtin_prefetch(lines[4 * g] + ahead);
      Quad v = g < adjacent ? load(lines[4 * g] + offset) : across(lines + 4 * g, offset);
      store(targets[g] + p * width, weighted(side, p, v));
    }
  }
}

// Adds the tile at (i, j), `vectors` registers wide. Entry (r, p) of its rows of A is a[r][p·step].
INLINE void add_tile(int vectors, const BlockProduct *product, Size i, Size j, const double *const a[TILE_ROWS],
                     Size step, const double *b) {
  Wide sums[TILE_ROWS][3] = {0};
  double *c = product->c + i * product->c_stride + j;
  for (int r = 0; r < TILE_ROWS; r++) {
    for (int q = 0; q < LANES * vectors + 7; q += 8)
      __builtin_prefetch(c + r * product->c_stride + smaller(q, LANES * vectors - 1));
  }
#pragma GCC unroll 4
  for (Size p = 0, at = 0; p < product->k; p++, at += step, b += TILE_COLS) {
#pragma GCC unroll 8
    for (int r = 0; r < TILE_ROWS; r++) {
      for (int q = 0; q < vectors; q++)
        sums[r][q] = wide_mul_add(wide_splat(a[r][at]), wide_load(b + LANES * q), sums[r][q]);
    }
  }
#pragma GCC unroll 8
  for (int r = 0; r < TILE_ROWS; r++, c += product->c_stride) {
    Size width = i + r >= product->m ? 0 : (product->lower ? smaller(product->n, i + r + 1) : product->n) - j;
#pragma GCC unroll 3
    for (int q = 0; q < vectors; q++) {
      Size lanes = width - LANES * q;
      if (lanes <= 0) continue;
      Wide before = wide_load_first(c + LANES * q, lanes);
      wide_store_first(c + LANES * q, lanes, wide_mul_add(wide_splat(product->alpha), sums[r][q], before));
    }
  }
}

static void pack_b_part(void *argument, Size part, int thread) {
  Job *job = argument;
  Size first = part * PACKED_LINES;
  double *packed = job->packed_b + first / TILE_COLS * panel_size(TILE_COLS, job->b.k);
  pack(&job->b, first, smaller(PACKED_LINES, job->product->n - first), TILE_COLS, packed);
}

static void multiply_part(void *argument, Size part, int thread) {
  Job *job = argument;
  const BlockProduct product = *job->product;
  // The last rows of a triangle are the longest, so they go first.
  Size first = (product.lower ? job->row_blocks - 1 - part : part) * job->block_rows;
  Size end = smaller(product.m, first + job->block_rows),
       end_col = product.lower ? smaller(product.n, end) : product.n;
  // Rows that one tile reads once are not worth packing in any regular layout.
  bool packs = job->a.contiguous ? product.n > UNPACKED_COLS : product.a.depths || product.n > TILE_COLS;
  if (packs) pack(&job->a, first, end - first, TILE_ROWS, job->packed_a[thread]);
  const double *b = job->packed_b;
  for (Size j = 0; j < end_col; j += TILE_COLS, b += panel_size(TILE_COLS, product.k)) {
    for (Size i = product.lower && j > first ? j : first; i < end; i += TILE_ROWS) {
      const double *a[TILE_ROWS],
          *panel = job->packed_a[thread] + (i - first) / TILE_ROWS * panel_size(TILE_ROWS, product.k);
      for (int r = 0; r < TILE_ROWS; r++) {
        a[r] = packs ? panel + r : line_of(&job->a, smaller(i + r, end - 1)) + job->a.depth_offsets[0];
      }
      Size width = (product.lower ? smaller(end_col, i + TILE_ROWS) : end_col) - j,
           step = packs ? TILE_ROWS : product.a.depth_stride;
      if (width > 2 * LANES) add_tile(3, &product, i, j, a, step, b);
      else if (width > LANES) add_tile(2, &product, i, j, a, step, b);
      else add_tile(1, &product, i, j, a, step, b);
    }
  }
}

void WIDE(add_block_product)(Context *context, const BlockProduct *product) {
  Job job;
  job.product = product;
  // Two threads need several blocks each to finish together.
  job.block_rows = has_second_thread(context) ? smaller(BLOCK_ROWS, 24 * parts_of(product->m, 8 * 24)) : BLOCK_ROWS;
  job.row_blocks = parts_of(product->m, job.block_rows);
  describe(&job.a, &product->a, NULL, product->k);
  describe(&job.b, &product->b, product->weights, product->k);
  Size a_size = BLOCK_ROWS / TILE_ROWS * panel_size(TILE_ROWS, product->k);
  Size b_size = parts_of(product->n, TILE_COLS) * panel_size(TILE_COLS, product->k);
  if (!(job.packed_a[0] = scratch(context, 2 * a_size + b_size))) return;
  job.packed_a[1] = job.packed_a[0] + a_size;
  job.packed_b = job.packed_a[1] + a_size;
  Size b_entries = product->n * product->k;
  run_parts(context, 2 * b_entries, pack_b_part, &job, parts_of(product->n, PACKED_LINES));
  run_parts(context, b_entries * product->m / 2, multiply_part, &job, job.row_blocks);
}
