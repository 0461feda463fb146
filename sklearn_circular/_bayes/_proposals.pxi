# What the proposals of whole components share, on the circle and on spheres.


cdef inline double log_logistic(double x) noexcept nogil:
    return -fabs(x) - 2 * log1p(exp(-fabs(x)))


cdef inline double log_normal(double x, double scale) noexcept nogil:
    return -(x / scale) ** 2 / 2 - log(scale) - log(2 * M_PI) / 2


cdef inline double usual_log_odds(int n, double total, int kind) noexcept nogil:
    """Centre a new weight on an even share, on one observation, or between."""
    cdef double even = log(n), slight = fmax(log1p(total), even)
    return -(even + (slight - even) * kind / 2)


cdef double draw_log_odds(int n, double total, bitgen_t *rng) noexcept nogil:
    """Propose the log of one of n shares over the sum of the others."""
    cdef double u = uniform(rng)
    return log(u / (1 - u)) + usual_log_odds(n, total, <int>(3 * uniform(rng)))


cdef double log_odds_proposal(double log_odds, int n, double total) noexcept nogil:
    """Return the log-density with which ``draw_log_odds`` proposes a value."""
    cdef double density = 0
    cdef int kind
    for kind in range(3):
        density += exp(log_logistic(log_odds - usual_log_odds(n, total, kind)))
    return log(density / 3)
