/* The register of families. A family's number is its place here. */

#include "families/inverse_batschelet.h"
#include "families/power_batschelet.h"
#include "families/uniform.h"
#include "families/von_mises.h"

static const Family *const FAMILIES[] = {
    &UNIFORM,
    &VON_MISES,
    &POWER_BATSCHELET,
    &INVERSE_BATSCHELET,
    &SKEWED_INVERSE_BATSCHELET,
    NULL,
};

static const char *family_name(int family)
{
    return FAMILIES[family] ? FAMILIES[family]->name : NULL;
}

static void log_kernel(int family, const double *shape, ptrdiff_t size,
                       const double *offsets, double *values, double *gradient)
{
    double wrapped[BLOCK], block[1 + MAX_SHAPE][BLOCK] = {{0}};
    for (ptrdiff_t start = 0; start < size; start += BLOCK) {
        int n = block_length(start, size);
        for (int i = 0; i < n; i++)
            wrapped[i] = wrap(offsets[start + i]);
        FAMILIES[family]->kernel(shape, n, wrapped, NULL, values + start,
                                 gradient ? block : NULL);
        for (int j = 0; gradient && j <= MAX_SHAPE; j++)
            memcpy(gradient + j * size + start, block[j], n * sizeof(double));
    }
}
