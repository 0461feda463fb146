cdef extern from "kernels.h" nogil:
    enum:
        WEIGHT
        MODE
        SHAPE
        MAX_SHAPE
        ROW

    ctypedef struct Mixture:
        int n_components
        const int *families
        const double *table

    ctypedef struct Points:
        Py_ssize_t size
        const double *angles
        const double *weights
        const double *blur
        const double *memberships

    ctypedef struct Outputs:
        double *log_density
        double *memberships
        double *gradient
        double *information
        double *log_normalisers

    ctypedef struct Backend:
        const char *name
        const char *(*family_name)(int) noexcept nogil
        double (*log_likelihood)(
            const Mixture *, const Points *, const Outputs *, double *
        ) noexcept nogil
        void (*log_kernel)(
            int, const double *, Py_ssize_t, const double *, double *, double *
        ) noexcept nogil
        double (*log_normaliser)(int, const double *, double *) noexcept nogil
        double (*log_width)(int, const double *, double *) noexcept nogil
        void (*power_transform)(
            double, Py_ssize_t, const double *, double *
        ) noexcept nogil
        void (*inverse_transform)(
            double, double, Py_ssize_t, const double *, double *
        ) noexcept nogil

    size_t workspace_size(int)


cdef const Backend *active_backend() noexcept nogil
cdef Mixture as_mixture(const int[::1] families, const double[:, ::1] table) except *
