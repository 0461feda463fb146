/* The whole core, as one Backend. Each backend_*.c defines BACKEND, BACKEND_NAME
 * and, for wide vectors, TARGET, and then includes this file. */

#include <math.h>
#include <stdint.h>
#include <string.h>

#define PRAGMA_TEXT(text) _Pragma(#text)
#define PRAGMA(text) PRAGMA_TEXT(text)

#if defined(TARGET) && defined(__clang__)
PRAGMA(clang attribute push(__attribute__((target(TARGET))), apply_to = function))
#elif defined(TARGET)
PRAGMA(GCC target(TARGET))
#endif

#include "vector_math.h"
#include "gauss_legendre.h"
#include "panel_rule.h"
#include "kepler.h"
#include "family.h"
#include "families.h"
#include "quadrature.h"
#include "measures.h"
#include "mixture.h"
#include "log_spline.h"
#include "circle_spline.h"

#if defined(TARGET) && defined(__clang__)
#pragma clang attribute pop
#endif

const Backend BACKEND = {
    .name = BACKEND_NAME,
    .family_name = family_name,
    .log_likelihood = log_likelihood,
    .log_kernel = log_kernel,
    .measure = measure,
    .power_transform = power_transform,
    .inverse_transform = inverse_transform,
    .add_sphere_kernel = add_sphere_kernel,
    .add_multiple = add_multiple,
    .exponentiate = exponentiate,
    .sum_products = sum_products,
    .factorise = factorise,
    .integrate_exponential = integrate_exponential,
    .tabulate_pieces = tabulate_pieces,
    .combine_pieces = combine_pieces,
    .sum_pieces = sum_pieces,
    .collect_powers = collect_powers,
};
