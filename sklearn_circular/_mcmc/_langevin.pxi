# Langevin proposals shaped by the local curvature (Girolami and Calderhead, 2011).
# They need no tuning, and so suit states whose number of rows keeps changing.

cdef int LANGEVIN_STEPS = 4  # in a row, which share the first evaluation
cdef int MAX_LANGEVIN_ROWS = 12  # beyond, the matrices cost more than they gain


cdef class Langevin:
    """Each of two slots, the walker's and the trial's, holds a local Gaussian."""

    cdef Walker walker
    cdef int rank
    cdef int[::1] entries
    cdef double[::1] gradient, precision, noise
    cdef double[:, ::1] roots, pulls
    cdef double log_roots[2]

    def __init__(self, Walker walker):
        self.walker = walker
        size = (min(walker.target.max_rows, MAX_LANGEVIN_ROWS) + 1) * walker.width
        self.entries = np.zeros(size, dtype=np.intc)
        self.gradient, self.noise = np.zeros((2, size))
        self.precision = np.zeros(size * size)
        self.roots, self.pulls = np.zeros((2, size * size)), np.zeros((2, size))

    cdef double survey(self, const double *x, int slot) except? -1 nogil:
        """Store the precision's Cholesky root, and the gradient in its units."""
        cdef double *root = &self.roots[slot, 0]
        cdef double *pull = &self.pulls[slot, 0]
        cdef int i, j, rank = self.rank, size = self.walker.size()
        cdef double rest
        self.walker.target.check_signals()
        cdef double value = self.walker.target.curvature(
            x, self.walker.n, &self.gradient[0], &self.precision[0]
        )
        self.log_roots[slot] = 0
        for i in range(rank if value > -INFINITY else 0):
            for j in range(i + 1):
                rest = self.precision[self.entries[i] * size + self.entries[j]]
                rest -= dot(j, root + i * rank, root + j * rank)
                root[i * rank + j] = rest / root[j * rank + j] if j < i else sqrt(rest)
            if not 0 < rest < INFINITY:
                return -INFINITY
            pull[i] = self.gradient[self.entries[i]] - dot(i, root + i * rank, pull)
            pull[i] /= root[i * rank + i]
            self.log_roots[slot] += log(root[i * rank + i])
        return value

    cdef int step(self, int here, double length) except -1 nogil:
        cdef double *trial = self.walker.begin_trial()
        cdef double *shift = &self.noise[0]
        cdef int i, j, rank = self.rank, there = 1 - here
        cdef double z, log_odds = -self.log_roots[here]
        for i in reversed(range(rank)):
            z = normal(self.walker.rng)
            log_odds += z * z / 2
            shift[i] = length * (z + length / 2 * self.pulls[here, i])
            for j in range(i + 1, rank):
                shift[i] -= self.roots[here, j * rank + i] * shift[j]
            shift[i] /= self.roots[here, i * rank + i]
            trial[self.entries[i]] += shift[i]

        cdef double value = self.survey(trial, there)
        if value == -INFINITY:
            return False
        log_odds += value - self.walker.value + self.log_roots[there]
        for i in range(rank):
            z = length / 2 * self.pulls[there, i]
            for j in range(i, rank):
                z += self.roots[there, j * rank + i] * shift[j] / length
            log_odds -= z * z / 2
        if not log(uniform(self.walker.rng)) < log_odds:
            return False
        self.walker.take_trial(self.walker.n, value)
        return True

    cdef double move(self) except? -1 nogil:
        """Take a few steps, and return the share that were accepted."""
        cdef int i, n_accepted = 0
        cdef double length
        if self.walker.n > MAX_LANGEVIN_ROWS:
            return 0
        self.rank = 0
        for i in range(self.walker.size()):
            if self.walker.target.windows[i]:
                self.entries[self.rank] = i
                self.rank += 1
        if self.survey(&self.walker.x[0], 0) == -INFINITY:
            return 0
        for i in range(LANGEVIN_STEPS):
            length = 0.3 + 0.8 * uniform(self.walker.rng)
            n_accepted += self.step(n_accepted % 2, length)
        return <double>n_accepted / LANGEVIN_STEPS
