/* The inner loops of log-splines: their kernels on spheres, and their integrals. */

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

/* The 16-point Gauss-Legendre rule on [-1, 1]. */
enum { N_ROOTS = 16 };
static const double ROOTS[N_ROOTS] = {
    -0.9894009349916499, -0.9445750230732326, -0.8656312023878318, -0.755404408355003,
    -0.6178762444026438, -0.45801677765722737, -0.2816035507792589,
    -0.09501250983763744, 0.09501250983763744, 0.2816035507792589, 0.45801677765722737,
    0.6178762444026438, 0.755404408355003, 0.8656312023878318, 0.9445750230732326,
    0.9894009349916499};
static const double ROOT_WEIGHTS[N_ROOTS] = {
    0.027152459411754096, 0.062253523938647894, 0.09515851168249279,
    0.12462897125553388, 0.14959598881657674, 0.16915651939500254, 0.18260341504492358,
    0.1894506104550685, 0.1894506104550685, 0.18260341504492358, 0.16915651939500254,
    0.14959598881657674, 0.12462897125553388, 0.09515851168249279,
    0.062253523938647894, 0.027152459411754096};

/* How large each term in an exponent may be, on its own, for that rule to give 14
 * digits; and how far below the top a panel may be ignored. */
static const double LARGEST_TERMS[MAX_TERMS] = {0, 9, 2.5, 0.9, 0.4, 0.2};
enum { IGNORED_DROP = 45, MAX_HALVINGS = 56 };

static void add_panel(int n_terms, const double *terms, double middle, double half,
                      Moments *moments)
{
    double masses[N_ROOTS], places[N_ROOTS];
    for (int i = 0; i < N_ROOTS; i++)
        masses[i] = 0;
    for (int j = n_terms - 1; j > 0; j--)
        for (int i = 0; i < N_ROOTS; i++)
            masses[i] = (masses[i] + terms[j]) * ROOTS[i];
    const double level = terms[0] - moments->log_scale;
#pragma omp simd
    for (int i = 0; i < N_ROOTS; i++) {
        masses[i] = half * ROOT_WEIGHTS[i] * exponential(smaller(masses[i] + level, 99));
        places[i] = middle + half * ROOTS[i];
    }
    for (int j = 0; j < moments->count; j++) {
        double folded[N_ROOTS / 2];
#pragma omp simd
        for (int i = 0; i < N_ROOTS / 2; i++)
            folded[i] = masses[i] + masses[N_ROOTS / 2 + i];
#pragma omp simd
        for (int i = 0; i < N_ROOTS; i++)
            masses[i] *= places[i];
        moments->sums[j] += ((folded[0] + folded[4]) + (folded[2] + folded[6])) +
                            ((folded[1] + folded[5]) + (folded[3] + folded[7]));
    }
}

/* Expand a polynomial about a point, in units of half. */
INLINE void expand(int n_terms, const double *terms, double middle, double half,
                   double *out)
{
    double power = 1;
    for (int j = 0; j < n_terms; j++)
        out[j] = terms[j];
    for (int j = 0; j < n_terms; j++, power *= half) {
        for (int i = n_terms - 2; i >= j; i--)
            out[i] += middle * out[i + 1];
        out[j] *= power;
    }
}

static void bisect(int n_terms, const double *terms, double middle, double half,
                   int depth, Moments *moments)
{
    double reach = 0, roughness = 0, part[MAX_TERMS];
    for (int j = 1; j < n_terms; j++) {
        reach += fabs(terms[j]);
        roughness += fabs(terms[j]) * (1 / LARGEST_TERMS[j]);
    }
    if (!(terms[0] + reach > moments->log_scale - IGNORED_DROP))
        return;
    if (terms[0] > moments->log_scale) {
        const double shrinkage = exponential(moments->log_scale - terms[0]);
        for (int j = 0; j < moments->count; j++)
            moments->sums[j] *= shrinkage;
        moments->log_scale = terms[0];
    }
    if (roughness <= 1 || depth == MAX_HALVINGS) {
        add_panel(n_terms, terms, middle, half, moments);
        return;
    }
    /* The higher half first, so that the other can often be ignored. */
    double side = terms[1] > 0 ? 0.5 : -0.5;
    for (int i = 0; i < 2; i++, side = -side) {
        expand(n_terms, terms, side, 0.5, part);
        bisect(n_terms, part, middle + side * half, half / 2, depth + 1, moments);
    }
}

static void integrate_exponential(int n_terms, const double *terms, double middle,
                                  double half, Moments *moments)
{
    double local[MAX_TERMS];
    expand(n_terms, terms, middle, half, local);
    bisect(n_terms, local, middle, half, 0, moments);
}
