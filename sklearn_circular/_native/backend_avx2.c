#include "kernels.h"

#if HAS_WIDE_BACKENDS
#define BACKEND avx2_backend
#define BACKEND_NAME "avx2"
#define TARGET "avx2,fma"
#include "backend.h"
#endif
