# The no-U-turn sampler of Hoffman and Gelman (2014), with the multinomial choice of
# Betancourt (2017).

cdef enum:
    MAX_DEPTH = 7
cdef double DIVERGENCE = 1000  # an error in the energy


cdef class Trajectory:
    """Hamiltonian moves of a walker. A unit of momentum moves it along one axis."""

    cdef Walker walker
    cdef const double[:, ::1] axes
    cdef int rank, size
    cdef double energy, acceptance, n_steps
    cdef bint has_diverged

    # For the backward and the forward end.
    cdef double[:, ::1] positions, momenta, forces
    # The momenta of the latest extension, and their running sums.
    cdef double[:, ::1] trail, sums
    cdef double[::1] gradient, candidate, total, span
    cdef double candidate_value

    def __init__(self, Walker walker, const double[:, ::1] axes):
        self.walker, self.axes = walker, axes
        self.rank, self.size = axes.shape[0], axes.shape[1]
        self.positions = np.zeros((2, self.size))
        self.gradient, self.candidate = np.zeros((2, self.size))
        self.momenta, self.forces = np.zeros((2, 2, self.rank))
        self.trail, self.sums = np.zeros((2, 1 << MAX_DEPTH, self.rank))
        self.total, self.span = np.zeros((2, self.rank))

    cdef double feel(self, int end) except? -1 nogil:
        """Set the force at one end, and return the log-density there."""
        cdef double value = self.walker.evaluate(
            &self.positions[end, 0], self.walker.n, &self.gradient[0]
        )
        cdef int j
        for j in range(self.rank):
            self.forces[end, j] = dot(self.size, &self.axes[j, 0], &self.gradient[0])
        return value

    cdef double leapfrog(self, int end, double step) except? -1 nogil:
        cdef double *momentum = &self.momenta[end, 0]
        cdef double *position = &self.positions[end, 0]
        cdef int j
        add(self.rank, step / 2, &self.forces[end, 0], momentum)
        for j in range(self.rank):
            add(self.size, step * momentum[j], &self.axes[j, 0], position)
        cdef double value = self.feel(end)
        add(self.rank, step / 2, &self.forces[end, 0], momentum)
        return value

    cdef bint has_turned(
        self, const double *span, const double *first, const double *last
    ) noexcept nogil:
        return dot(self.rank, span, first) <= 0 or dot(self.rank, span, last) <= 0

    cdef double extend(self, int end, int length, double step) except? -1 nogil:
        """Add points at one end, and choose one. Return their weight, or zero."""
        cdef double *momentum = &self.momenta[end, 0]
        cdef double *first
        cdef double value, gain, weight, total = 0
        cdef int i, part
        for i in range(1, length + 1):
            value = self.leapfrog(end, step if end else -step)
            gain = value - dot(self.rank, momentum, momentum) / 2 + self.energy
            self.n_steps += 1
            if not gain > -DIVERGENCE:
                self.has_diverged = True
                return 0
            weight = exp(fmin(gain, 600))
            self.acceptance += fmin(weight, 1)
            total += weight
            if uniform(self.walker.rng) * total < weight:
                copy(self.size, &self.positions[end, 0], &self.candidate[0])
                self.candidate_value = value

            copy(self.rank, momentum, &self.trail[i, 0])
            copy(self.rank, &self.sums[i - 1, 0], &self.sums[i, 0])
            add(self.rank, 1, momentum, &self.sums[i, 0])
            part = 2
            while i % part == 0:  # each subtree that this point completes
                copy(self.rank, &self.sums[i, 0], &self.span[0])
                add(self.rank, -1, &self.sums[i - part, 0], &self.span[0])
                first = &self.trail[i - part + 1, 0]
                if self.has_turned(&self.span[0], first, momentum):
                    return 0
                part *= 2
        add(self.rank, 1, &self.sums[length, 0], &self.total[0])
        return total

    cdef double move(self, double step) except? -1 nogil:
        """Make one transition, and return its mean acceptance probability."""
        cdef double weight, total = 1
        cdef int j, depth
        # A step that varies cannot fall into time with an orbit.
        step *= 0.8 + 0.4 * uniform(self.walker.rng)
        for j in range(2):
            copy(self.size, &self.walker.x[0], &self.positions[j, 0])
        self.feel(0)
        for j in range(self.rank):
            self.total[j] = normal(self.walker.rng)
            self.momenta[0, j] = self.momenta[1, j] = self.total[j]
            self.forces[1, j] = self.forces[0, j]
        self.energy = dot(self.rank, &self.total[0], &self.total[0]) / 2
        self.energy -= self.walker.value
        self.acceptance, self.n_steps, self.has_diverged = 0, 0, False

        for depth in range(MAX_DEPTH):
            weight = self.extend(self.walker.pick(2), 1 << depth, step)
            if uniform(self.walker.rng) * total < weight:
                copy(self.size, &self.candidate[0], &self.walker.x[0])
                self.walker.value = self.candidate_value
            total += weight
            if weight == 0 or self.has_turned(
                &self.total[0], &self.momenta[0, 0], &self.momenta[1, 0]
            ):
                break
        return self.acceptance / self.n_steps
