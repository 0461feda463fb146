/* What a family supplies, and the helpers that families share. */

/* The log-density, up to a constant that makes it zero at the mode, for
 * n <= BLOCK offsets from the mode. Unless NULL, gradient[0] receives its
 * derivative by the offset and gradient[1 + j] that by shape[j]. */
typedef void Kernel(const double *shape, int n, const double *restrict offsets,
                    const double *restrict blur, double *restrict values,
                    double (*restrict gradient)[BLOCK]);

/* Fill in a quadrature rule of at most BLOCK nodes that suits this shape, and
 * return its size. A symmetric family covers the positive offsets only. */
typedef int Rule(const double *shape, double *offsets, double *weights);

typedef struct {
    const char *name;
    int n_shape;
    int is_symmetric;
    Kernel *kernel;
    Rule *rule;
} Family;

/* Distances from the mode, and their derivatives by the offset.
 *
 * A blurred point stands for a cell with that variance, and gets its root mean
 * square distance. This rounds off a cusp, where an optimiser would stick. */
static void fold(int n, const double *restrict offsets, const double *restrict blur,
                 double *restrict distances, double *restrict slopes)
{
    if (!blur) {
        for (int i = 0; i < n; i++) {
            distances[i] = fabs(offsets[i]);
            slopes[i] = sign_of(offsets[i]);
        }
        return;
    }
    for (int i = 0; i < n; i++) {
        double shrunk = offsets[i] * (1 - blur[i] * (1 / (PI * PI))); /* pi stays pi */
        distances[i] = sqrt(offsets[i] * shrunk + blur[i]);
        slopes[i] = shrunk / larger(distances[i], 1e-300);
    }
}

/* The t beyond which exp(-concentration * versine(t)) is below 3e-20. */
static double von_mises_reach(double concentration)
{
    return concentration > 22.5 ? 2 * asin(sqrt(22.5 / concentration)) : PI;
}

/* Gauss-Legendre nodes on [0, end]. */
static int even_rule(double end, double *offsets, double *weights)
{
    for (int i = 0; i < N_NODES; i++) {
        offsets[i] = end * NODES[i];
        weights[i] = end * NODE_WEIGHTS[i];
    }
    return N_NODES;
}

INLINE int block_length(ptrdiff_t start, ptrdiff_t size)
{
    return size - start < BLOCK ? (int)(size - start) : BLOCK;
}
