/* The uniform distribution. It has no shape parameters. */

static void uniform_kernel(const double *shape, int n, const double *restrict offsets,
                           const double *restrict blur, double *restrict values,
                           double (*restrict gradient)[BLOCK])
{
    memset(values, 0, n * sizeof(double));
    if (gradient)
        memset(gradient[0], 0, n * sizeof(double));
}

static int uniform_rule(const double *shape, double *offsets, double *weights)
{
    return even_rule(PI, offsets, weights);
}

static const Family UNIFORM = {"uniform", 0, 1, uniform_kernel, uniform_rule};
