/* Choose among the backends at run time, so that one wheel runs anywhere. */
#include "kernels.h"

extern const Backend portable_backend, avx2_backend, avx512_backend;

const Backend *supported_backend(int rank)
{
    const Backend *supported[3];
    int count = 0;
#if HAS_WIDE_BACKENDS
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
            __builtin_cpu_supports("avx512vl"))
            supported[count++] = &avx512_backend;
        supported[count++] = &avx2_backend;
    }
#endif
    supported[count++] = &portable_backend;
    return rank < count ? supported[rank] : NULL;
}
