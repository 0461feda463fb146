cdef extern from "numpy/random/bitgen.h" nogil:
    ctypedef struct bitgen_t:
        void *state
        double (*next_double)(void *) noexcept nogil


cdef double uniform(bitgen_t *rng) noexcept nogil
cdef double normal(bitgen_t *rng) noexcept nogil


cdef inline int pick(int count, bitgen_t *rng) noexcept nogil:
    return <int>(uniform(rng) * count)


cdef class Target:
    cdef readonly int width, max_rows
    cdef const double[::1] windows
    cdef readonly double work
    cdef double next_signal_check

    cdef int check_signals(self) except -1 nogil
    cdef double log_density(
        self, const double *x, int n, double *gradient
    ) noexcept nogil
    cdef double excess(self, const double *x, int n) noexcept nogil
    cdef double curvature(
        self, const double *x, int n, double *gradient, double *precision
    ) noexcept nogil
    cdef void tidy(self, double *x, int n) noexcept nogil
    cdef void draw_row(self, double *x, int n, int row, bitgen_t *rng) noexcept nogil
    cdef double row_proposal(self, const double *x, int n, int row) noexcept nogil
    cdef double split(self, double *x, int n, bitgen_t *rng) noexcept nogil
    cdef double merge(self, double *x, int n) noexcept nogil
    cdef int sweep(self, double *x, int n, int n_usual, bitgen_t *rng) except -1 nogil
