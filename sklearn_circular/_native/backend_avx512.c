#include "kernels.h"

#if HAS_WIDE_BACKENDS
#define BACKEND avx512_backend
#define BACKEND_NAME "avx512"
#define TARGET "avx2,fma,avx512f,avx512dq,avx512vl"
#include "backend.h"
#endif
