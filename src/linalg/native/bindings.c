// Node-API entry points. ../kernels/native.ts names their arguments.
#include <node_api.h>

#include "kernels.h"

#define MAX_ARGUMENTS 21

typedef union {
  double number;
  Size size;
  void *array;
  napi_value value;
} Argument;

typedef struct {
  napi_env env;
  Context *context;
} Caller;

typedef struct {
  const char *name;
  // A letter per argument: d double, s size, F Float64Array, I Int32Array (either may be null), v anything.
  const char *signature;
  double (*run)(Caller caller, const Argument *a);
} Binding;

static bool read_array(napi_env env, napi_value value, napi_typedarray_type expected, void **data) {
  napi_typedarray_type type;
  if (napi_get_typedarray_info(env, value, &type, NULL, data, NULL, NULL) == napi_ok) return type == expected;
  napi_valuetype kind;
  *data = NULL;
  return napi_typeof(env, value, &kind) == napi_ok && kind == napi_null;
}

static bool read_argument(napi_env env, char letter, napi_value value, Argument *argument) {
  if (letter == 'F') return read_array(env, value, napi_float64_array, &argument->array);
  if (letter == 'I') return read_array(env, value, napi_int32_array, &argument->array);
  if (letter == 'v') return argument->value = value, true;
  if (napi_get_value_double(env, value, &argument->number) != napi_ok) return false;
  if (letter == 's') argument->size = (Size)argument->number;
  return true;
}

static void refuse_arguments(napi_env env) {
  napi_throw_type_error(env, NULL, "A kernel takes numbers, Float64Array values and Int32Array indices");
}

static double call_vector(Caller caller, const Argument *a) {
  VectorCall call = {a[0].size,  a[1].size,  a[2].number, a[3].number,
                     a[4].array, a[5].array, a[6].array,  a[7].array};
  return run_vector(caller.context, &call);
}

// Reading an argument through Node-API takes longer than a short vector does, so this call has none. They stand
// in a record: the operation, n, alpha, beta, and the four arrays' distances in bytes from it, 0 for none.
// The result replaces the operation.
static napi_value call_recorded_vector(napi_env env, napi_callback_info info) {
  void *data, *context;
  if (napi_get_cb_info(env, info, NULL, NULL, NULL, &data) != napi_ok) return NULL;
  if (napi_get_instance_data(env, &context) != napi_ok) return NULL;
  double *record = data, *arrays[4];
  for (int k = 0; k < 4; k++) arrays[k] = record[4 + k] ? (double *)((char *)data + (Size)record[4 + k]) : NULL;
  VectorCall call = {record[0], record[1], record[2], record[3], arrays[0], arrays[1], arrays[2], arrays[3]};
  record[0] = run_vector(context, &call);
  return NULL;
}

// Returns the function for this record, whose buffer must last as long as it is called.
static napi_value bind_vector(napi_env env, napi_callback_info info) {
  napi_value record, function = NULL;
  size_t count = 1;
  void *data;
  if (napi_get_cb_info(env, info, &count, &record, NULL, NULL) != napi_ok) return NULL;
  if (!read_array(env, record, napi_float64_array, &data) || !data) return refuse_arguments(env), NULL;
  napi_create_function(env, "vector", NAPI_AUTO_LENGTH, call_recorded_vector, data, &function);
  return function;
}

static double call_sweep(Caller caller, const Argument *a) {
  Size n = a[1].size, count = a[2].size;
  double *numbers = a[4].array, *vector = a[5].array;
  for (Size first = 0; first < count; first += MAX_VECTORS) {
    const double *vectors[MAX_VECTORS];
    Size batch = smaller(MAX_VECTORS, count - first);
    for (Size k = 0; k < batch; k++) {
      napi_value element;
      void *data;
      if (napi_get_element(caller.env, a[3].value, first + k, &element) != napi_ok ||
          !read_array(caller.env, element, napi_float64_array, &data) || (!data && n > 0)) {
        return refuse_arguments(caller.env), 0;
      }
      vectors[k] = data;
    }
    if (a[0].size) multi_axpy(caller.context, n, batch, vectors, numbers + first, vector);
    else multi_dot(caller.context, n, batch, vectors, vector, numbers + first);
  }
  return 0;
}

static double call_first_outside(Caller caller, const Argument *a) {
  return first_outside(a[0].size, a[1].array, a[2].array, a[3].array, a[4].number, a[5].number);
}

static double call_hold_slopes(Caller caller, const Argument *a) {
  return hold_slopes(a[0].size, a[1].array, a[2].array, a[3].array, a[4].array, a[5].array, a[6].array,
                     a[7].array);
}

static double call_keep_flagged(Caller caller, const Argument *a) {
  return keep_flagged(a[0].size, a[1].array, a[2].array, a[3].array), 0;
}

static double call_step_within(Caller caller, const Argument *a) {
  step_within(a[0].size, a[1].number, a[2].number, a[3].array, a[4].array, a[5].array, a[6].array, a[7].array);
  return 0;
}

static double call_sum_falls(Caller caller, const Argument *a) {
  return sum_falls(a[0].size, a[1].number, a[2].number, a[3].array, a[4].array, a[5].array, a[6].array,
                   a[7].array);
}

static Limits limits_at(const Argument *a) {
  return (Limits){a[0].array, a[1].array, a[2].array, a[3].array, a[4].array};
}

static double call_shrink(Caller caller, const Argument *a) {
  Limits limits = limits_at(a + 2);
  return shrink_to_kinks(a[0].size, a[1].array, &limits, a[7].array), 0;
}

static double call_choose_sides(Caller caller, const Argument *a) {
  Limits limits = limits_at(a + 3);
  return choose_sides(a[0].size, a[1].array, a[2].array, &limits, a[8].array, a[9].array, a[10].array), 0;
}

static double call_sum_kinks(Caller caller, const Argument *a) {
  return sum_kinks(a[0].size, a[1].array, a[2].array, a[3].array, a[4].array);
}

static double call_sweep_coordinates(Caller caller, const Argument *a) {
  Limits limits = limits_at(a + 2);
  return sweep_coordinates(a[0].size, a[1].array, &limits, a[7].array, a[8].array, a[9].size, a[10].number);
}

static double call_pool(Caller caller, const Argument *a) {
  return pool_violators(a[0].size, a[1].number, a[2].array, a[3].array, a[4].array, a[5].array, a[6].array), 0;
}

static double call_chase_bulges(Caller caller, const Argument *a) {
  chase_bulges(a[0].array, a[1].array, a[2].size, a[3].size, a[4].size, a[5].size, a[6].array, a[7].size);
  return 0;
}

static double call_loss(Caller caller, const Argument *a) {
  return evaluate_loss(&(Loss){a[0].size, a[1].array, a[2].array, a[3].array, a[4].array}, 0, a[5].size);
}

static double call_softmax(Caller caller, const Argument *a) {
  Softmax job = {a[0].size, a[1].array, a[2].array, a[3].array, a[4].array, a[5].array, a[6].size};
  return evaluate_softmax(caller.context, &job), 0;
}

static Rows rows_at(const Argument *a) {
  return (Rows){a[0].array, a[1].array, a[2].array, a[3].size, a[4].size, a[5].size};
}

static double call_times(Caller caller, const Argument *a) {
  Rows A = rows_at(a);
  return matrix_times(caller.context, &A, a[6].size, a[7].array, a[8].array), 0;
}

static double call_transposed(Caller caller, const Argument *a) {
  Rows A = rows_at(a);
  return add_transposed(caller.context, &A, a[6].size, a[7].array, a[8].array, a[9].number), 0;
}

static double call_loss_gradient(Caller caller, const Argument *a) {
  Rows A = rows_at(a);
  Loss loss = {a[6].size, a[7].array, a[8].array, a[10].array, a[11].array};
  return add_loss_gradient(caller.context, &A, &loss, a[9].array, a[12].array, a[13].number);
}

static Operand operand_at(const Argument *a) {
  return (Operand){(double *)a[0].array + a[1].size, a[2].size, a[3].size, a[4].array, a[5].array};
}

static double call_block_product(Caller caller, const Argument *a) {
  BlockProduct product = {
      a[0].size,         a[1].size,          a[2].size,   a[3].number,
      operand_at(a + 4), operand_at(a + 10), a[16].array, (double *)a[17].array + a[18].size,
      a[19].size,        a[20].size};
  return WIDEST(caller.context, add_block_product)(caller.context, &product), 0;
}

static double call_factor_panel(Caller caller, const Argument *a) {
  return factor_panel(caller.context, a[0].array, a[1].size, a[2].size, a[3].size, a[4].array, a[5].number);
}

static double call_cholesky_solve(Caller caller, const Argument *a) {
  return cholesky_solve(a[0].array, a[1].size, a[2].array), 0;
}

static double call_multiply_small(Caller caller, const Argument *a) {
  SmallProduct product = {a[0].size, a[1].size, a[2].size,  a[3].number, a[4].number, a[5].array,
                          a[6].size, a[7].size, a[8].array, a[9].size,   a[10].array, a[11].size};
  return multiply_small(&product), 0;
}

static double call_multiply_sparse(Caller caller, const Argument *a) {
  return multiply_sparse(caller.context, &(SparseProduct){a[0].size, a[1].array, a[2].array, a[3].array}), 0;
}

static double call_substitute_rows(Caller caller, const Argument *a) {
  double *l = (double *)a[2].array + a[3].size, *b = (double *)a[6].array + a[7].size;
  Substitution substitution = {a[0].size, a[1].size, l, a[4].size, a[5].size, b, a[8].size};
  return substitute_rows(caller.context, &substitution), 0;
}

static double call_symmetrise(Caller caller, const Argument *a) {
  return symmetrise(caller.context, a[0].size, a[1].array, a[2].number), 0;
}

static double call_traces(Caller caller, const Argument *a) {
  Traces traces = {a[0].size,  a[1].array, a[2].array, a[3].array,  a[4].array, a[5].size, a[6].array,
                   a[7].array, a[8].array, a[9].array, a[10].array, a[11].size, a[12].size};
  return add_traces(caller.context, &traces), 0;
}

static double call_reduce_rows(Caller caller, const Argument *a) {
  return reduce_rows(caller.context, a[0].array, a[1].size, a[2].size, a[3].size, a[4].array, a[5].array), 0;
}

static double call_solve_secular(Caller caller, const Argument *a) {
  return solve_secular(caller.context, a[0].size, a[1].number, a[2].array, a[3].size, a[4].array), 0;
}

static double call_factor_panels(Caller caller, const Argument *a) {
  Factor factor = {a[0].size,   a[1].size,   a[2].array,  a[3].array,  a[4].array,  a[5].array,  a[6].array,
                   a[7].array,  a[8].array,  a[9].array,  a[10].size,  a[11].array, a[12].array, a[13].array,
                   a[14].array, a[15].array, a[16].array, a[17].array, a[18].array};
  return WIDEST(caller.context, factor_panels)(&factor, a[19].size);
}

static double call_solve_factored(Caller caller, const Argument *a) {
  Factor factor = {a[0].size,  a[1].size,  a[2].array, a[3].array, a[4].array,
                   a[5].array, a[6].array, a[7].array, a[8].array};
  return solve_factored(&factor, a[9].array, a[10].array), 0;
}

static double call_rough_copy(Caller caller, const Argument *a) {
  return rough_copy(caller.context, &(Rough){a[0].array, a[1].size, a[2].size, a[3].size}, a[4].array,
                    a[5].number);
}

static double call_rough_gram(Caller caller, const Argument *a) {
  Rough A = {a[0].array, a[1].size, a[2].size, a[3].size};
  return rough_gram(caller.context, &A, a[4].array, a[5].array, a[6].array, a[7].array, a[8].number), 0;
}

static double call_gather_columns(Caller caller, const Argument *a) {
  Rows A = {a[0].array, .to = a[1].size, .cols = a[2].size};
  return gather_columns(caller.context, &A, a[3].array, a[4].size, a[5].array), 0;
}

static double call_sparse_gram(Caller caller, const Argument *a) {
  Rows columns = rows_at(a);
  SparseGram gram = {a[6].array,  a[7].size,   a[8].array,  a[9].array,
                     a[10].array, a[11].array, a[12].array, a[13].array};
  return add_sparse_gram(caller.context, &columns, gram), 0;
}

static double call_allow(Caller caller, const Argument *a) {
  return allow_second_thread(caller.context, a[0].size), 0;
}

static double call_allow_avx512(Caller caller, const Argument *a) {
  return allow_avx512(caller.context, a[0].size), 0;
}

static double call_trim(Caller caller, const Argument *a) { return trim_scratch(caller.context), 0; }

// Returns the offset of the buffer's first whole cache line.
static double advise_buffer(Caller caller, napi_value buffer, void advice(char *, size_t)) {
  void *data;
  size_t bytes;
  if (napi_get_arraybuffer_info(caller.env, buffer, &data, &bytes) != napi_ok)
    return refuse_arguments(caller.env), 0;
  advice(data, bytes);
  return -(uintptr_t)data % 64;
}

static double call_adopt(Caller caller, const Argument *a) {
  return advise_buffer(caller, a[0].value, prefer_huge_pages);
}

static double call_discard(Caller caller, const Argument *a) {
  return advise_buffer(caller, a[0].value, discard_pages);
}

static const Binding BINDINGS[] = {
    {"vector", "ssddFFFF", call_vector},
    {"sweep", "sssvFF", call_sweep},
    {"firstOutside", "sFFFdd", call_first_outside},
    {"holdSlopes", "sFFFFFII", call_hold_slopes},
    {"keepFlagged", "sIFF", call_keep_flagged},
    {"stepWithin", "sddFFFFF", call_step_within},
    {"sumFalls", "sddFFFFF", call_sum_falls},
    {"shrinkToKinks", "sFFFFFFF", call_shrink},
    {"chooseSides", "sFFFFFFFFFF", call_choose_sides},
    {"sumKinks", "sFFFF", call_sum_kinks},
    {"sweepCoordinates", "sFFFFFFFFsd", call_sweep_coordinates},
    {"poolViolators", "sdFFFIF", call_pool},
    {"evaluateLoss", "sFFFFs", call_loss},
    {"evaluateSoftmax", "sIFFFFs", call_softmax},
    {"times", "FIIssssFF", call_times},
    {"addTransposed", "FIIssssFFd", call_transposed},
    {"addLossGradient", "FIIssssFFFFFFd", call_loss_gradient},
    {"addBlockProduct", "sssdFsssIIFsssIIFFsss", call_block_product},
    {"factorPanel", "FsssFd", call_factor_panel},
    {"choleskySolve", "FsF", call_cholesky_solve},
    {"multiplySmall", "sssddFssFsFs", call_multiply_small},
    {"multiplySparse", "sFFF", call_multiply_sparse},
    {"substituteRows", "ssFsssFss", call_substitute_rows},
    {"reduceRows", "FsssFF", call_reduce_rows},
    {"chaseBulges", "FFssssFs", call_chase_bulges},
    {"solveSecular", "sdFsF", call_solve_secular},
    {"symmetrise", "sFd", call_symmetrise},
    {"addTraces", "sIIIFsFFIFIss", call_traces},
    {"factorPanels", "ssIIIIIFFFsIIIIIIIIs", call_factor_panels},
    {"solveFactored", "ssIIIIIFFFF", call_solve_factored},
    {"roughCopy", "IsssFd", call_rough_copy},
    {"roughGram", "IsssFFFFd", call_rough_gram},
    {"gatherColumns", "FssIsF", call_gather_columns},
    {"addSparseGram", "FIIsssIsFIIIFF", call_sparse_gram},
    {"allowSecondThread", "s", call_allow},
    {"allowAvx512", "s", call_allow_avx512},
    {"trimScratch", "", call_trim},
    {"adopt", "v", call_adopt},
    {"discard", "v", call_discard},
};

static napi_value dispatch(napi_env env, napi_callback_info info) {
  napi_value values[MAX_ARGUMENTS], result = NULL;
  Argument arguments[MAX_ARGUMENTS];
  size_t count = MAX_ARGUMENTS;
  void *data, *context;
  if (napi_get_cb_info(env, info, &count, values, NULL, &data) != napi_ok) return NULL;
  if (napi_get_instance_data(env, &context) != napi_ok) return NULL;
  const Binding *binding = data;
  for (int k = 0; binding->signature[k]; k++) {
    if (!read_argument(env, binding->signature[k], values[k], arguments + k))
      return refuse_arguments(env), NULL;
  }
  double number = binding->run((Caller){env, context}, arguments);
  if (take_failure(context))
    napi_throw_range_error(env, NULL, "Out of memory: no room for the kernels' scratch space");
  else napi_create_double(env, number, &result);
  return result;
}

static void finalize(napi_env env, void *context, void *hint) { context_destroy(context); }

// Each JavaScript thread that loads the addon gets its own context, which ends with it.
napi_value export_kernels(napi_env env, napi_value exports) {
  Context *context = context_create();
  if (!context || napi_set_instance_data(env, context, finalize, NULL) != napi_ok) return exports;
  for (size_t k = 0; k < sizeof BINDINGS / sizeof *BINDINGS; k++) {
    napi_value function;
    napi_create_function(env, BINDINGS[k].name, NAPI_AUTO_LENGTH, dispatch, (void *)(BINDINGS + k),
                         &function);
    napi_set_named_property(env, exports, BINDINGS[k].name, function);
  }
  napi_value binder;
  napi_create_function(env, "bindVector", NAPI_AUTO_LENGTH, bind_vector, NULL, &binder);
  napi_set_named_property(env, exports, "bindVector", binder);
  return exports;
}
