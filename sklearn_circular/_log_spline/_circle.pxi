# Periodic B-splines. The knots of two splines cut the circle into cells, and on each
# cell everything is a polynomial in u, which runs from 0 to 1. Angles are in [0, 2 pi].

cdef enum:
    N_SECTORS = 16  # cells this short let a series in u give the mean direction
    MAX_CELLS = POOL + N_SECTORS
    FAN = 16  # rows a block, and blocks a larger block


cdef struct Piece:
    int first  # the number of the first B-spline that is not zero
    double terms[MAX_TERMS][MAX_TERMS]


cdef struct Stretch:
    double low, length
    int knot  # at its lower end, or -1
    Piece pieces[2]
    double data[MAX_TERMS]  # the means of the powers of u, over all rows
    double spline[MAX_TERMS]
    Moments moments


@cython.final
cdef class PowerSums:
    """Weighted sums of powers over any run of ascending angles, in logarithmic time.

    Each block has its sums about its first angle. Moving those to the start of a run
    adds only positive terms, so nothing cancels however short the run.
    """

    cdef const double[::1] angles
    cdef const double[:, ::1] sums
    cdef const Py_ssize_t[::1] starts

    def __init__(self, angles, weights, int n_terms):
        levels, length = [], 1
        while length <= len(angles):
            used = len(angles) // length * length
            blocks = angles[:used].reshape(-1, length)
            terms, offsets = weights[:used].reshape(-1, length), blocks - blocks[:, :1]
            sums = [(terms * offsets**j).sum(axis=1) for j in range(n_terms)]
            levels.append(np.column_stack(sums))
            length *= FAN
        self.angles, self.sums = angles, np.concatenate(levels)
        self.starts = np.cumsum([0, *map(len, levels)], dtype=np.intp)

    cdef Py_ssize_t count_below(self, double angle) noexcept nogil:
        cdef Py_ssize_t low = 0, high = self.angles.shape[0], middle
        while low < high:
            middle = (low + high) // 2
            if self.angles[middle] < angle:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void collect(self, double low, double high, double *out) noexcept nogil:
        cdef Py_ssize_t i = self.count_below(low), end = self.count_below(high), length
        cdef int j, k, level, n_terms = self.sums.shape[1]
        cdef double shift
        cdef double sums[MAX_TERMS]
        memset(out, 0, n_terms * sizeof(double))
        while i < end:
            level, length = 0, 1
            while i & (length * FAN - 1) == 0 and i + length * FAN <= end:
                level, length = level + 1, length * FAN
            for j in range(n_terms):
                sums[j] = self.sums[self.starts[level] + i // length, j]
            shift = self.angles[i] - low
            for j in range(n_terms):
                out[j] += sums[j]
                for k in reversed(range(j + 1, n_terms)):
                    sums[k] += shift * sums[k - 1]
            i += length
        shift = 1
        for j in range(1, n_terms if high > low else 0):
            shift /= high - low
            out[j] *= shift


@cython.final
cdef class CircleBasis(Basis):
    """The rows are ``points``, ``arcs`` (lows, lengths and weights), or both.

    With both, the points are a stand-in. With neither, it only describes splines.
    """

    cdef int degree, n_cells, n_sectors
    cdef PowerSums rows
    cdef const double[::1] lows, lengths, weights
    cdef double angles[POOL]
    cdef int cell_of[POOL]
    cdef Stretch cells[MAX_CELLS]
    cdef Moments parts[MAX_CELLS + 1]
    # The data of the cell that each knot began last, and where it ended.
    cdef double known[POOL + 1][MAX_TERMS]
    cdef double known_ends[POOL + 1]

    def __init__(self, int order, PowerSums points, arcs):
        super().__init__(2)
        if not 0 <= order <= MAX_TERMS - 2 or order % 2:
            raise ValueError(f"The circle has no order {order}.")
        self.degree, self.rows = order + 1, points
        self.lows, self.lengths, self.weights = (None,) * 3 if arcs is None else arcs
        self.is_exact = points is None or arcs is None
        self.n_sectors = N_SECTORS if points is None and arcs is None else 1
        self.known_ends[POOL] = NAN

    cdef int count_constants(self, int n) noexcept nogil:
        return n

    cdef void place(self, int knot) noexcept nogil:
        cdef double angle = atan2(self.points[knot][1], self.points[knot][0])
        self.angles[knot], self.known_ends[knot] = angle + 2 * M_PI * (angle < 0), NAN

    cdef void sort(self, Spline *spline) noexcept nogil:
        cdef int i, j
        cdef int *knots = spline.knots
        for i in range(1, spline.n):
            j = i
            while j and self.angles[knots[j - 1]] > self.angles[knots[j]]:
                knots[j - 1], knots[j] = knots[j], knots[j - 1]
                spline.values[j - 1], spline.values[j] = (
                    spline.values[j], spline.values[j - 1]
                )
                j -= 1

    cdef void cut(self, const Spline *first, const Spline *second) noexcept nogil:
        """Merge the sorted knots of two splines, and the sectors, into cells."""
        cdef int knot, i = 0, j = 0, sector = 0
        cdef double a, b, c
        self.n_cells = 0
        while i < first.n or j < second.n or sector < self.n_sectors:
            a = self.angles[first.knots[i]] if i < first.n else INFINITY
            b = self.angles[second.knots[j]] if j < second.n else INFINITY
            c = 2 * M_PI * sector / self.n_sectors
            if sector < self.n_sectors and c <= a and c <= b:
                knot, sector = -1, sector + 1
            else:
                knot = first.knots[i] if a <= b else second.knots[j]
                c, self.cell_of[knot] = self.angles[knot], self.n_cells
                i += i < first.n and first.knots[i] == knot
                j += j < second.n and second.knots[j] == knot
            self.cells[self.n_cells].low, self.cells[self.n_cells].knot = c, knot
            self.n_cells += 1
        for i in range(self.n_cells):
            c = self.cells[i + 1].low if i + 1 < self.n_cells else 2 * M_PI
            self.cells[i].length = c - self.cells[i].low
            if self.rows is None:
                continue
            knot = POOL if self.cells[i].knot < 0 else self.cells[i].knot
            if self.known_ends[knot] != c:
                self.rows.collect(self.cells[i].low, c, self.known[knot])
                self.known_ends[knot] = c
            memcpy(self.cells[i].data, self.known[knot], sizeof(self.known[0]))

    cdef void tabulate(self, const Spline *spline) noexcept nogil:
        """Set a spline's pieces, by de Boor's recurrence, and its design."""
        cdef double extended[MAX_KNOTS + 2 * MAX_TERMS]
        cdef double *knots = extended + MAX_TERMS
        cdef double *design = &self.designs[spline.side, 0]
        cdef int a, c, i, n = spline.n, degree = self.degree
        cdef Stretch *cell
        cdef Piece *piece
        for i in range(n):
            knots[i] = self.angles[spline.knots[i]]
        for i in range(MAX_TERMS):
            knots[n + i] = knots[i] + 2 * M_PI
            knots[-1 - i] = knots[n - 1 - i] - 2 * M_PI
        memset(design, 0, n * n * sizeof(double))
        i = -1
        for c in range(self.n_cells):
            cell = self.cells + c
            piece = &cell.pieces[spline.side]
            i += i + 1 < n and cell.knot == spline.knots[i + 1]
            piece.first = (i - degree // 2 + MAX_TERMS * n) % n
            fill_piece(degree, knots + i, cell.low, cell.length, piece)
            if i >= 0 and cell.knot == spline.knots[i]:
                for a in range(degree):
                    design[i * n + next_spline(piece, a, n)] += piece.terms[a][0]

    cdef void prepare(self, Spline *first, Spline *second) noexcept nogil:
        self.sort(first)
        self.sort(second)
        self.cut(first, second)
        self.tabulate(first)
        if second != first:
            self.tabulate(second)
        self.work += self.n_cells * (40 + first.n)

    cdef void combine(self, const Spline *spline) noexcept nogil:
        cdef int a, c
        cdef Piece *piece
        for c in range(self.n_cells):
            piece = &self.cells[c].pieces[spline.side]
            memset(self.cells[c].spline, 0, MAX_TERMS * sizeof(double))
            for a in range(self.degree + 1):
                add(
                    self.degree + 1,
                    spline.coefficients[next_spline(piece, a, spline.n)],
                    piece.terms[a],
                    self.cells[c].spline,
                )

    cdef double integrate(self, int count) noexcept nogil:
        """Set each cell's moments of the density, and return its log normaliser."""
        cdef double top = -INFINITY, total = 0, factor
        cdef int c, j
        cdef Stretch *cell
        for c in range(self.n_cells):
            top = fmax(top, self.cells[c].spline[0])
        for c in range(self.n_cells):
            cell = self.cells + c
            begin(&cell.moments, count, top)
            self.backend.integrate_exponential(
                self.degree + 1, cell.spline, 0.5, 0.5, &cell.moments
            )
            top = cell.moments.log_scale
        for c in range(self.n_cells):
            cell = self.cells + c
            factor = cell.length
            if cell.moments.log_scale != top:
                factor *= exp(cell.moments.log_scale - top)
            cell.moments.log_scale = factor
            total += factor * cell.moments.sums[0]
        for c in range(self.n_cells):
            factor = self.cells[c].moments.log_scale / total
            for j in range(count):
                self.cells[c].moments.sums[j] *= factor
        return top + log(total)

    cdef int find(self, double angle, int c) noexcept nogil:
        """Return the cell of an angle, searching from a near one."""
        while self.cells[c].low > angle:
            c -= 1
        while c + 1 < self.n_cells and self.cells[c + 1].low <= angle:
            c += 1
        return c

    cdef double weigh_arc(self, Py_ssize_t arc, int c, int count) noexcept nogil:
        """Return the log of the mean of exp(spline); add its moments to the data."""
        cdef double left = self.lengths[arc], top = -INFINITY, total = 0, length
        cdef double offset = self.lows[arc] - self.cells[c].low
        cdef int i, n = 0
        cdef Stretch *cell
        while left > 0 and n <= self.n_cells:
            cell = self.cells + (c + n) % self.n_cells
            length = fmin(left, cell.length - offset)
            begin(self.parts + n, count, top)
            if length > 0:
                self.backend.integrate_exponential(
                    self.degree + 1, cell.spline, (offset + length / 2) / cell.length,
                    length / 2 / cell.length, self.parts + n,
                )
            top, left, offset, n = self.parts[n].log_scale, left - length, 0, n + 1
        for i in range(n):
            length = self.cells[(c + i) % self.n_cells].length
            if self.parts[i].log_scale != top:
                length *= exp(self.parts[i].log_scale - top)
            self.parts[i].log_scale = length
            total += length * self.parts[i].sums[0]
        for i in range(n if count > 1 else 0):
            add(
                count,
                self.weights[arc] * self.parts[i].log_scale / total,
                self.parts[i].sums,
                self.cells[(c + i) % self.n_cells].data,
            )
        return top + log(total / self.lengths[arc])

    cdef double weigh_arcs(self, int count) noexcept nogil:
        """With a count above one, spread the rows as the spline does, as EM would."""
        cdef double total = 0
        cdef int c
        cdef Py_ssize_t arc
        for c in range(self.n_cells if count > 1 else 0):
            memset(self.cells[c].data, 0, MAX_TERMS * sizeof(double))
        c = 0
        for arc in range(self.lows.shape[0]):
            c = self.find(self.lows[arc], c)
            total += self.weights[arc] * self.weigh_arc(arc, c, count)
        self.work += 8 * self.lows.shape[0]
        return total

    cdef double weigh(self, const Spline *spline) noexcept nogil:
        cdef double total = 0
        cdef int c, n_terms = self.degree + 1
        self.combine(spline)
        if self.rows is None:
            total = self.weigh_arcs(n_terms)
        for c in range(0 if self.rows is None else self.n_cells):
            total += dot(n_terms, self.cells[c].spline, self.cells[c].data)
        return total - self.integrate(2 * n_terms - 1)

    cdef double weigh_exactly(self, const Spline *spline, double error) noexcept nogil:
        self.combine(spline)
        return self.weigh_arcs(1) - self.integrate(1)

    cdef void expand(self, const Spline *onto, Expansion *out) noexcept nogil:
        cdef int a, b, c, i, n = onto.n, n_terms = self.degree + 1
        cdef int places[MAX_TERMS]
        cdef double level = 0
        cdef double means[MAX_KNOTS]
        cdef double products[MAX_TERMS]
        cdef Stretch *cell
        cdef Piece *piece
        memset(out.covariance, 0, n * n * sizeof(double))
        for i in range(n):
            out.heights[i] = self.cells[self.cell_of[onto.knots[i]]].spline[0]
            out.with_spline[i] = out.score[i] = means[i] = 0
        for c in range(self.n_cells):
            cell = self.cells + c
            piece = &cell.pieces[onto.side]
            level += dot(n_terms, cell.spline, cell.moments.sums)
            for a in range(n_terms):
                places[a] = next_spline(piece, a, n)
            for a in range(n_terms):
                i = places[a]
                for b in range(n_terms):
                    products[b] = dot(n_terms, piece.terms[a], cell.moments.sums + b)
                means[i] += products[0]
                out.score[i] += dot(n_terms, piece.terms[a], cell.data) - products[0]
                out.with_spline[i] += dot(n_terms, products, cell.spline)
                for b in range(n_terms):
                    if places[b] >= i:
                        out.covariance[i * n + places[b]] += dot(
                            n_terms, products, piece.terms[b]
                        )
        for i in range(n):
            out.with_spline[i] -= level * means[i]
            out.covariance[i * n + i] *= 1 + JITTER
            add(n - i, -means[i], means + i, out.covariance + i * n + i)

    cdef double normalise(self, const Spline *spline, double error) noexcept nogil:
        cdef int c, j, count = 2 * MAX_TERMS - 1
        cdef double x, y, length
        self.combine(spline)
        cdef double log_total = self.integrate(count)
        self.mean[0] = self.mean[1] = 0
        for c in range(self.n_cells):
            x, y = cos(self.cells[c].low), sin(self.cells[c].low)
            for j in range(count):
                self.mean[0] += x * self.cells[c].moments.sums[j]
                self.mean[1] += y * self.cells[c].moments.sums[j]
                length = self.cells[c].length / (j + 1)
                x, y = -length * y, length * x
        return log_total

    cdef void evaluate(
        self, const Spline *spline, const double[:, ::1] columns, double *out
    ) noexcept nogil:
        cdef int j, c = 0
        cdef Py_ssize_t i
        cdef double u, value
        self.combine(spline)
        for i in range(columns.shape[1]):
            c = self.find(columns[0, i], c)
            u = (columns[0, i] - self.cells[c].low) / (self.cells[c].length + 1e-300)
            value = 0
            for j in reversed(range(self.degree + 1)):
                value = value * u + self.cells[c].spline[j]
            out[i] = value


cdef inline int next_spline(const Piece *piece, int count, int n) noexcept nogil:
    cdef int number = piece.first + count
    while number >= n:
        number -= n
    return number


cdef inline void begin(Moments *moments, int count, double log_scale) noexcept nogil:
    moments.count, moments.log_scale = count, log_scale
    memset(moments.sums, 0, sizeof(moments.sums))


cdef inline void fill_piece(
    int degree, const double *knots, double low, double length, Piece *piece
) noexcept nogil:
    """Set the B-splines on a cell that lies between ``knots[0]`` and ``knots[1]``."""
    cdef int a, j, k
    cdef double start, slope, term
    memset(piece.terms, 0, sizeof(piece.terms))
    piece.terms[0][0] = 1
    for k in range(1, degree + 1):
        for a in reversed(range(k)):
            # A rising line's share of each B-spline passes to the next.
            slope = 1 / (knots[a + 1] - knots[a + 1 - k])
            start, slope = (low - knots[a + 1 - k]) * slope, length * slope
            for j in reversed(range(k + 1)):
                term = start * piece.terms[a][j]
                term += slope * piece.terms[a][j - 1] if j else 0
                piece.terms[a + 1][j] += term
                piece.terms[a][j] -= term
