/* The inner loops of log-splines on spheres, and the factoring that all share. */

/* acos(y) / sqrt(1 - y^2) on [0, 1]: two halvings of the angle, then a series. */
INLINE double angle_over_sine(double y)
{
    const double half = sqrt((1 + y) / 2), quarter = sqrt((1 + half) / 2);
    const double x = (1 - quarter) / 2;
    double series = 1;
#pragma GCC unroll 11
    for (int j = 11; j > 0; j--)
        series = 1 + j / (j + 0.5) * x * series;
    return series / (half * quarter);
}

/* Wahba's (1981) q(order, dimension - 2, z) is an integral of t^order over a power of
 * t^2 - 4wt + 4w, where w = (1 - z) / 2. Integration by parts gives each order from
 * the two below. The result lacks its value at w = 0, so that near knots keep their
 * digits. */
static void add_sphere_kernel(int dimension, int order, const double *knot,
                              double factor, ptrdiff_t size, const double *points,
                              ptrdiff_t stride, double *restrict out)
{
    double w[BLOCK], older[BLOCK], old[BLOCK];
    for (ptrdiff_t start = 0; start < size; start += BLOCK) {
        const int n = block_length(start, size);
        for (int i = 0; i < n; i++)
            w[i] = 1e-100;
        for (int j = 0; j < dimension; j++)
            for (int i = 0; i < n; i++) {
                const double gap = points[j * stride + start + i] - knot[j];
                w[i] += gap * gap / 4;
            }
        for (int i = 0; dimension == 3 && i < n; i++) {
            const double root = sqrt(w[i]);
            older[i] = logarithm(1 + 1 / root);
            old[i] = 2 * (w[i] * older[i] - root);
        }
        for (int i = 0; dimension == 4 && i < n; i++) {
            const double root = sqrt(w[i]);
            older[i] = angle_over_sine(root) / (2 * root);
            old[i] = 2 * w[i] * older[i] - logarithm(2 * root);
        }
        for (int r = 2; r <= order; r++) {
            const int is_odd = dimension == 3;
            const double at_knot = is_odd ? 1.0 / (r - 1) : r > 2 ? 1.0 / (r - 2) : 0;
            const double a = is_odd ? 4 - 2.0 / r : 4, b = is_odd ? 4 - 4.0 / r : 4;
            for (int i = 0; i < n; i++) {
                const double whole = old[i] + at_knot;
                old[i] = w[i] * (a * whole - b * older[i]);
                older[i] = whole;
            }
        }
        for (int i = 0; i < n; i++)
            out[start + i] += factor * old[i];
    }
}

static void add_multiple(ptrdiff_t size, double factor, const double *restrict values,
                         double *restrict out)
{
    for (ptrdiff_t i = 0; i < size; i++)
        out[i] += factor * values[i];
}

static double exponentiate(ptrdiff_t size, const double *restrict logs,
                           const double *restrict weights, double *restrict masses,
                           double *extremes)
{
    double low = logs[0], high = logs[0], total = 0;
#pragma omp simd reduction(min : low) reduction(max : high)
    for (ptrdiff_t i = 0; i < size; i++) {
        low = smaller(low, logs[i]);
        high = larger(high, logs[i]);
    }
#pragma omp simd reduction(+ : total)
    for (ptrdiff_t i = 0; i < size; i++) {
        masses[i] = weights[i] * exponential(logs[i] - high);
        total += masses[i];
    }
    extremes[0] = low;
    extremes[1] = high;
    return total;
}

static void sum_products(ptrdiff_t size, const double *masses, int n_columns,
                         const double *const *columns, double *out)
{
    enum { LENGTH = 4 * BLOCK };
    double weighted[LENGTH];
    memset(out, 0, (size_t)n_columns * n_columns * sizeof(double));
    for (ptrdiff_t start = 0; start < size; start += LENGTH) {
        const int n = size - start < LENGTH ? (int)(size - start) : LENGTH;
        for (int a = 0; a < n_columns; a++) {
            for (int i = 0; i < n; i++)
                weighted[i] = masses[start + i] * columns[a][start + i];
            for (int b = 0; b <= a; b++)
                out[a * n_columns + b] += dot(n, weighted, columns[b] + start);
        }
    }
}

/* Rows are changed in whole groups of four columns, so what lies left of the diagonal
 * ends as junk. Each is scaled last, since the next need not wait for that root. */
static double factorise(int n, int stride, double *restrict matrix,
                        double *restrict vector)
{
    double log_size = 0, size = 1;
    for (int j = 0; j < n; j++) {
        double *row = matrix + j * stride;
        if (!(row[j] > 0))
            return NAN;
        const double reciprocal = 1 / row[j], root = sqrt(row[j]), entry = vector[j];
        for (int start = (j + 1) / LANES * LANES; start < n; start += LANES) {
            double own[LANES];
            for (int k = 0; k < LANES; k++)
                own[k] = row[start + k] * reciprocal;
            const int end = start + LANES < n ? start + LANES : n;
            for (int i = j + 1; i < end; i++) {
                const double factor = row[i];
                double *below = matrix + i * stride + start;
#pragma omp simd
                for (int k = 0; k < LANES; k++)
                    below[k] -= factor * own[k];
            }
        }
        const double shrinkage = root * reciprocal;
        for (int i = j + 1; i < n; i++)
            vector[i] -= row[i] * reciprocal * entry;
        for (int start = j / LANES * LANES; start < n; start += LANES)
#pragma omp simd
            for (int k = 0; k < LANES; k++)
                row[start + k] *= shrinkage;
        vector[j] = entry * shrinkage;
        size *= root;
        if (!(size > 1e-100 && size < 1e100)) {
            log_size += log(size);
            size = 1;
        }
    }
    return log_size + log(size);
}
