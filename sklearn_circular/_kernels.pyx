"""Array access to the numerical core in ``_native``.

Angles are radians. A mixture is an array of family numbers and a table with one
row a component: weight, mode, then the family's shape parameters.
"""

import numpy as np

from libc.math cimport M_PI, exp, fabs, fmod


cdef extern from "kernels.h" nogil:
    const Backend *supported_backend(int)


cdef const Backend *backend = supported_backend(0)

WEIGHT_COLUMN = WEIGHT
MODE_COLUMN = MODE
SHAPE_COLUMN = SHAPE
N_COLUMNS = ROW

cdef int n_families = 0
FAMILY_NUMBERS = {}
while backend.family_name(n_families) != NULL:
    FAMILY_NUMBERS[backend.family_name(n_families).decode()] = n_families
    n_families += 1


cdef const Backend *active_backend() noexcept nogil:
    return backend


def supported_backends():
    """Name the instruction sets that this processor runs, fastest first."""
    names = []
    while supported_backend(len(names)) != NULL:
        names.append(supported_backend(len(names)).name.decode())
    return names


def use_backend(name):
    """Switch instruction set for the whole process, as tests and benchmarks do."""
    global backend
    backend = supported_backend(supported_backends().index(name))


cdef void check_component(int family, Py_ssize_t n_shape) except *:
    if not 0 <= family < n_families or n_shape != MAX_SHAPE:
        raise ValueError("Unknown family, or a shape of the wrong length.")


cdef Mixture as_mixture(const int[::1] families, const double[:, ::1] table) except *:
    if not 0 < families.shape[0] == table.shape[0]:
        raise ValueError("A mixture needs one row of the table for each family.")
    cdef Py_ssize_t k
    for k in range(families.shape[0]):
        check_component(families[k], table.shape[1] - SHAPE)
    return Mixture(<int>families.shape[0], &families[0], &table[0, 0])


def to_radians(const double[::1] angles, double period):
    """Convert angles of any size and period to radians in [-pi, pi)."""
    result = np.empty(angles.shape[0])
    cdef double[::1] out = result
    cdef double angle, half = period / 2, scale = 2 * M_PI / period
    cdef Py_ssize_t i
    with nogil:
        for i in range(angles.shape[0]):
            # Reduce in the caller's unit, where it is exact, before scaling.
            angle = angles[i] if fabs(angles[i]) <= period else fmod(angles[i], period)
            angle -= period * ((angle >= half) - (angle < -half))
            out[i] = angle * scale
    return result


def power_transform(const double[::1] angles, double peakedness):
    """Apply the power Batschelet's transform to angles in [-pi, pi]."""
    result = np.empty(angles.shape[0])
    cdef double[::1] out = result
    with nogil:
        backend.power_transform(peakedness, angles.shape[0], &angles[0], &out[0])
    return result


def inverse_transform(const double[::1] angles, double peakedness, double skewness=0):
    """Apply the inverse Batschelet's transform to angles in [-pi, pi]."""
    result = np.empty(angles.shape[0])
    cdef double[::1] out = result
    with nogil:
        backend.inverse_transform(
            peakedness, skewness, angles.shape[0], &angles[0], &out[0]
        )
    return result


def log_kernel(int family, const double[::1] shape, const double[::1] offsets):
    """Return log-densities at offsets from the mode, less that at the mode."""
    check_component(family, shape.shape[0])
    result = np.empty(offsets.shape[0])
    cdef double[::1] values = result
    with nogil:
        backend.log_kernel(
            family, &shape[0], offsets.shape[0], &offsets[0], &values[0], NULL
        )
    return result


def log_kernel_gradient(int family, const double[::1] shape, const double[::1] offsets):
    """Differentiate ``log_kernel``: one row for the offset, then one a parameter."""
    check_component(family, shape.shape[0])
    result = np.empty((1 + MAX_SHAPE, offsets.shape[0]))
    cdef double[:, ::1] gradient = result
    cdef Py_ssize_t size = offsets.shape[0]
    cdef double[::1] values = np.empty(size)
    with nogil:
        backend.log_kernel(
            family, &shape[0], size, &offsets[0], &values[0], &gradient[0, 0]
        )
    return result


def log_normaliser(int family, const double[::1] shape):
    """Return the log of the integral of the kernel, and its gradient by the shape."""
    check_component(family, shape.shape[0])
    result = np.zeros(MAX_SHAPE)
    cdef double[::1] gradient = result
    cdef double value
    with nogil:
        value = backend.log_normaliser(family, &shape[0], &gradient[0])
    return value, result


def circular_stds(const int[::1] families, const double[:, ::1] table):
    """Return the circular standard deviation of each component."""
    cdef Mixture mixture = as_mixture(families, table)
    result = np.empty(mixture.n_components)
    cdef double[::1] out = result
    cdef int k
    with nogil:
        for k in range(mixture.n_components):
            out[k] = exp(backend.log_width(families[k], &table[k, SHAPE], NULL))
    return result


cdef void run_pass(
    const int[::1] families,
    const double[:, ::1] table,
    const double[::1] angles,
    Outputs out,
) except *:
    cdef Mixture mixture = as_mixture(families, table)
    cdef Points points = Points(angles.shape[0], &angles[0], NULL, NULL, NULL)
    cdef double[::1] workspace = np.empty(workspace_size(mixture.n_components))
    with nogil:
        backend.log_likelihood(&mixture, &points, &out, &workspace[0])


def log_density(families, table, angles):
    """Return a mixture's log-density at angles in [-pi, pi]."""
    result = np.empty(len(angles))
    cdef double[::1] out = result
    run_pass(families, table, angles, Outputs(&out[0], NULL, NULL, NULL, NULL))
    return result


def memberships(families, table, angles):
    """Return the probability of each component (columns) at each angle (rows)."""
    result = np.empty((len(angles), len(families)))
    cdef double[:, ::1] out = result
    run_pass(families, table, angles, Outputs(NULL, &out[0, 0], NULL, NULL, NULL))
    return result


def log_likelihood_gradient(families, table, angles):
    """Differentiate the sum of ``log_density`` by every entry of the table."""
    result = np.empty((len(families), ROW))
    cdef double[:, ::1] out = result
    run_pass(families, table, angles, Outputs(NULL, NULL, &out[0, 0], NULL, NULL))
    return result
