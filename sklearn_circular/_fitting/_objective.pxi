# The function to minimise: minus the mean log-likelihood, plus two penalties.

# Stiffness of the augmented Lagrangian that limits widths. Narrowing a component
# by a factor e gains at most about 1, so a first pass overshoots by a few percent.
cdef double STIFFNESS = 30
cdef double LOG_ROOT_12 = log(12) / 2  # a flat density's length over its SD

# Both must be at least the minimum width. Heavy tails give a needle a large SD, so
# the second keeps more than half of a component from falling on one grid value.
cdef enum Measure:
    SPREAD  # the circular standard deviation
    CORE  # half the reciprocal of the density at the mode
    N_MEASURES


cdef class Objective:
    """A model's mean log-likelihood, as a function of its free variables."""

    cdef const Backend *backend
    cdef Mixture mixture
    cdef Points points
    cdef object sample  # keeps alive the arrays behind ``points``
    cdef int size, n_rows, n_entries

    # The map from variables to the table; see Model.
    cdef const int[::1] families
    cdef const double[::1] base, coefficients
    cdef const Py_ssize_t[::1] entries, variables, free_rows
    cdef const unsigned char[::1] is_logarithmic
    cdef double free_mass, share_total
    cdef double[::1] slopes

    cdef const double[::1] min_log_widths
    cdef double[::1] log_normalisers, multipliers, next_multipliers
    cdef double width_margin, mean_log_likelihood

    cdef double[:, ::1] table_
    cdef double[::1] table_gradient, workspace

    def __init__(self, model, double min_width):
        self.backend = active_backend()
        self.families = model.families
        self.base = model.base.ravel()
        self.entries = model.entries
        self.variables = model.variables
        self.coefficients = model.coefficients
        self.is_logarithmic = model.is_logarithmic.view(np.uint8)
        self.free_rows = model.free_weight_rows
        self.free_mass = model.free_mass
        self.min_log_widths = np.where(model.can_narrow, log(min_width), -INFINITY)

        self.size = self.is_logarithmic.shape[0]
        self.n_rows = self.families.shape[0]
        self.n_entries = self.n_rows * ROW
        self.table_ = np.zeros((self.n_rows, ROW))
        self.mixture = as_mixture(self.families, self.table_)
        self.table_gradient = np.zeros(self.n_entries)
        self.slopes = np.ones(self.size)
        self.log_normalisers = np.zeros(self.n_rows)
        self.multipliers = np.zeros(self.n_rows * N_MEASURES)
        self.next_multipliers = np.zeros(self.n_rows * N_MEASURES)
        self.workspace = np.empty(workspace_size(self.n_rows))

    def use(self, sample, const double[:, ::1] memberships=None):
        """Set the data. With memberships, the objective is that of EM's M-step."""
        cdef const double[::1] angles = sample.angles, weights = sample.weights
        cdef const double[::1] blur = sample.blur
        self.sample = sample, memberships
        self.points = Points(angles.shape[0], &angles[0], &weights[0], NULL, NULL)
        if blur is not None:
            self.points.blur = &blur[0]
        if memberships is not None:
            self.points.memberships = &memberships[0, 0]

    def table(self, const double[::1] x):
        """Return the kernels' table for these variables."""
        self.fill_table(&x[0])
        return np.array(self.table_)

    def log_likelihood(self, const double[::1] x):
        """Return the mean log-likelihood."""
        cdef Outputs nothing = Outputs(NULL, NULL, NULL, NULL, NULL)
        with nogil:
            self.run_pass(&x[0], &nothing)
        return self.mean_log_likelihood

    def memberships(self, const double[::1] x):
        """Return the mean log-likelihood and the memberships: EM's E-step."""
        result = np.empty((self.points.size, self.n_rows))
        cdef double[:, ::1] view = result
        cdef Outputs out = Outputs(NULL, &view[0, 0], NULL, NULL, NULL)
        with nogil:
            self.run_pass(&x[0], &out)
        return self.mean_log_likelihood, result

    def widths(self, const double[::1] x):
        """Return the smaller measure of each component's width: what is limited."""
        self.fill_table(&x[0])
        result = np.empty(self.n_rows)
        cdef double[::1] out = result
        cdef int k
        for k in range(self.n_rows):
            out[k] = exp(
                fmin(self.log_width(k, SPREAD, NULL), self.log_width(k, CORE, NULL))
            )
        return result

    def value_and_gradient(self, const double[::1] x):
        """Return the penalised objective and its gradient."""
        result = np.empty(self.size)
        cdef double[::1] gradient = result
        return self.evaluate(&x[0], &gradient[0], NULL), result

    cdef void fill_table(self, const double *x) noexcept nogil:
        cdef double *table = &self.table_[0, 0]
        cdef double value
        cdef Py_ssize_t i, j
        memcpy(table, &self.base[0], self.n_entries * sizeof(double))
        for i in range(self.entries.shape[0]):
            j = self.variables[i]
            value = x[j]
            if self.is_logarithmic[j]:
                value = expm1(value)
                self.slopes[j] = 1 + value
            table[self.entries[i]] += self.coefficients[i] * value
        self.share_total = 0 if self.free_rows.shape[0] else 1
        for i in range(self.free_rows.shape[0]):
            self.share_total += self.table_[self.free_rows[i], WEIGHT]
        for i in range(self.free_rows.shape[0]):
            self.table_[self.free_rows[i], WEIGHT] *= self.free_mass / self.share_total

    cdef void run_pass(self, const double *x, const Outputs *out) noexcept nogil:
        self.fill_table(x)
        self.mean_log_likelihood = self.backend.log_likelihood(
            &self.mixture, &self.points, out, &self.workspace[0]
        )

    cdef void pull_back(
        self, double *by_entry, double by_total, double *out
    ) noexcept nogil:
        """Apply the chain rule to derivatives by the table and by ``share_total``."""
        cdef Py_ssize_t i, k
        cdef double mean = 0
        for i in range(self.free_rows.shape[0]):
            k = self.free_rows[i]
            mean += by_entry[k * ROW + WEIGHT] * self.table_[k, WEIGHT]
        for i in range(self.free_rows.shape[0]):
            k = self.free_rows[i] * ROW + WEIGHT
            by_entry[k] = (by_entry[k] * self.free_mass - mean) / self.share_total
            by_entry[k] += by_total
        memset(out, 0, self.size * sizeof(double))
        for i in range(self.entries.shape[0]):
            k = self.variables[i]
            out[k] += by_entry[self.entries[i]] * self.coefficients[i] * self.slopes[k]

    cdef double log_width(self, int k, Measure measure, double *slope) noexcept nogil:
        cdef const double *shape = &self.table_[k, SHAPE]
        if measure == SPREAD:
            return self.backend.log_width(self.families[k], shape, slope)
        return self.backend.log_normaliser(self.families[k], shape, slope) - M_LN2

    cdef double penalise(
        self, int k, Measure measure, double *information
    ) noexcept nogil:
        """Return the penalty on one measure of width, and add its derivatives."""
        cdef double slope[MAX_SHAPE]
        cdef int a, b, first = k * ROW + SHAPE, place = k * N_MEASURES + measure
        cdef double onset = self.min_log_widths[k] + self.width_margin
        onset += self.multipliers[place] / STIFFNESS
        self.next_multipliers[place] = 0
        # The normaliser is at hand, and no density of that height is very narrow.
        if self.log_normalisers[k] > onset + LOG_ROOT_12:
            return 0
        memset(slope, 0, sizeof(slope))
        cdef double force = STIFFNESS * (onset - self.log_width(k, measure, slope))
        if not force > 0:
            return 0
        self.next_multipliers[place] = force
        for a in range(MAX_SHAPE):
            self.table_gradient[first + a] -= force * slope[a]
            for b in range(MAX_SHAPE if information != NULL else 0):
                information[(first + a) * self.n_entries + first + b] += (
                    STIFFNESS * slope[a] * slope[b]
                )
        return force * force / (2 * STIFFNESS)

    cdef double evaluate(
        self, const double *x, double *gradient, double *information
    ) noexcept nogil:
        """Return the objective. Information, if wanted, is by the table's entries."""
        cdef Outputs out = Outputs(
            NULL, NULL, &self.table_gradient[0], information, &self.log_normalisers[0]
        )
        cdef int i
        self.run_pass(x, &out)
        for i in range(self.n_entries):
            self.table_gradient[i] *= -1
        # Scaling all shares alike changes nothing, so their total is tethered to one.
        cdef double drift = self.share_total - 1
        cdef double value = drift * drift / 2 - self.mean_log_likelihood
        for i in range(self.n_rows):
            value += self.penalise(i, SPREAD, information)
            value += self.penalise(i, CORE, information)
        self.pull_back(&self.table_gradient[0], drift, gradient)
        return value

    cdef bint update_multipliers(self) noexcept nogil:
        """Take the Lagrangian's outer step, unless the widths are already in place."""
        cdef int k
        cdef double change = 0
        for k in range(self.multipliers.shape[0]):
            change = fmax(change, fabs(self.next_multipliers[k] - self.multipliers[k]))
        if change <= STIFFNESS * self.width_margin:
            return False
        for k in range(self.multipliers.shape[0]):
            self.multipliers[k] = self.next_multipliers[k]
        return True
