# The rows of the data, dense or sparse, and their versines to recent locations.


cdef inline double versine(int size, const double *a, const double *b) noexcept nogil:
    """Return half the squared chord. Several sums at once keep the processor busy."""
    cdef double sums[8]
    cdef double gap, total = 0
    cdef int i, j, whole = size - size % 8
    if whole:
        memset(sums, 0, sizeof(sums))
        for i in range(0, whole, 8):
            for j in range(8):
                gap = a[i + j] - b[i + j]
                sums[j] += gap * gap
        for j in range(8):
            total += sums[j]
    for i in range(whole, size):
        total += (a[i] - b[i]) * (a[i] - b[i])
    return total / 2


cdef double normalise(int size, double *vector) noexcept nogil:
    """Scale to unit length in place, and return the length. Zero becomes an axis."""
    cdef double length = sqrt(dot(size, vector, vector))
    cdef int i
    for i in range(size):
        vector[i] = vector[i] / length if length > 1e-150 else i == 0
    return length


@cython.final
cdef class Points:
    """Versines cost the most, so they are kept under the location that they are for."""

    cdef Py_ssize_t size, clock
    cdef int dimension, n_kept
    cdef bint is_sparse
    cdef const double[::1] values
    cdef const Py_ssize_t[::1] columns, firsts
    cdef double[:, ::1] keys, kept
    cdef Py_ssize_t[::1] last_uses
    cdef double work

    def __init__(self, points, int most_kept):
        self.size, self.dimension = points.shape
        self.is_sparse = not isinstance(points, np.ndarray)
        self.values = points.data if self.is_sparse else points.ravel()
        if self.is_sparse:
            self.columns = points.indices.astype(np.intp)
            self.firsts = points.indptr.astype(np.intp)
        self.keys = np.empty((most_kept, self.dimension))
        self.kept = np.empty((most_kept, self.size))
        self.last_uses = np.zeros(most_kept, dtype=np.intp)

    cdef const double *versines(self, const double *location, int room) noexcept nogil:
        """Return them for every row. They last for ``room - 1`` other locations."""
        cdef int slot, oldest = 0
        cdef size_t n_bytes = self.dimension * sizeof(double)
        self.clock += 1
        for slot in range(self.n_kept):
            if memcmp(location, &self.keys[slot, 0], n_bytes) == 0:
                self.last_uses[slot] = self.clock
                return &self.kept[slot, 0]
            if self.last_uses[slot] < self.last_uses[oldest]:
                oldest = slot
        if self.n_kept < room:
            oldest = self.n_kept
            self.n_kept += 1
        self.last_uses[oldest] = self.clock
        memcpy(&self.keys[oldest, 0], location, n_bytes)
        self.measure(location, &self.kept[oldest, 0])
        return &self.kept[oldest, 0]

    cdef void measure(self, const double *location, double *out) noexcept nogil:
        cdef Py_ssize_t i, j
        cdef double total
        self.work += self.values.shape[0] / 16.0
        for i in range(self.size):
            if self.is_sparse:
                total = 0
                for j in range(self.firsts[i], self.firsts[i + 1]):
                    total += self.values[j] * location[self.columns[j]]
                out[i] = 1 - total
            else:
                out[i] = versine(
                    self.dimension, &self.values[i * self.dimension], location
                )

    cdef void add_row(self, Py_ssize_t i, double factor, double *out) noexcept nogil:
        """Add a multiple of one row to a vector."""
        cdef Py_ssize_t j
        if self.is_sparse:
            for j in range(self.firsts[i], self.firsts[i + 1]):
                out[self.columns[j]] += factor * self.values[j]
        else:
            add(self.dimension, factor, &self.values[i * self.dimension], out)
