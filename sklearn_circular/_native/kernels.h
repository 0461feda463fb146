/* The interface of the numerical core. Angles are radians in [-pi, pi].
 *
 * The core is compiled once for each instruction set (see backend.h). It keeps
 * no state and allocates nothing, so it can run in many threads at once. */
#ifndef CIRCULAR_KERNELS_H
#define CIRCULAR_KERNELS_H

#include <stddef.h>

/* A component is one row of a parameter table: weight, mode, then its shape. */
enum { WEIGHT = 0, MODE = 1, SHAPE = 2, MAX_SHAPE = 3, ROW = SHAPE + MAX_SHAPE };

/* Points handled at once: the temporaries of a few components fit in L1 cache. */
enum { BLOCK = 128 };

typedef struct {
    int n_components;
    const int *families;
    const double *table; /* n_components x ROW */
} Mixture;

typedef struct {
    ptrdiff_t size;
    const double *angles;
    const double *weights; /* NULL counts every point once */
    const double *blur;    /* variance of the cell a point stands for, or NULL */
    /* size x n_components, or NULL. If given, the result is EM's expected
     * complete-data log-likelihood under these memberships. */
    const double *memberships;
} Points;

/* Optional outputs of a pass over the points: NULL skips the work. */
typedef struct {
    double *log_density; /* size */
    double *memberships; /* size x n_components */
    double *gradient;    /* laid out as the table */
    double *information; /* table x table: outer products of scores; needs gradient */
    double *log_normalisers; /* n_components */
} Outputs;

typedef struct {
    const char *name;
    const char *(*family_name)(int family); /* NULL past the last family */
    double (*log_likelihood)(const Mixture *, const Points *, const Outputs *,
                             double *workspace);
    /* Unnormalised log-density at offsets from the mode. The gradient, if wanted,
     * is (1 + MAX_SHAPE) x size: by the offset, then by each shape parameter. */
    void (*log_kernel)(int family, const double *shape, ptrdiff_t size,
                       const double *offsets, double *values, double *gradient);
    double (*log_normaliser)(int family, const double *shape, double *gradient);
    /* The log of the circular standard deviation. */
    double (*log_width)(int family, const double *shape, double *gradient);
    void (*power_transform)(double peakedness, ptrdiff_t size, const double *angles,
                            double *out);
    void (*inverse_transform)(double peakedness, double skewness, ptrdiff_t size,
                              const double *angles, double *out);
} Backend;

/* The number of doubles that log_likelihood needs as its workspace. */
static inline size_t workspace_size(int n_components)
{
    return (size_t)n_components * (ROW * BLOCK + ROW) + 8;
}

/* The backends that this processor can run, fastest first; NULL past the last. */
const Backend *supported_backend(int rank);

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define HAS_WIDE_BACKENDS 1
#else
#define HAS_WIDE_BACKENDS 0
#endif

#endif
