// The only file compiled without AVX2, so that any x86-64 processor can load the addon and be turned away.
#include <node_api.h>

napi_value export_kernels(napi_env env, napi_value exports);

NAPI_MODULE_INIT() {
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return export_kernels(env, exports);
  napi_throw_error(env, NULL, "this processor lacks AVX2 or FMA");
  return NULL;
}
