/* Normalisers and widths, with gradients, from a family's kernel and rule. */

typedef struct {
    int size;
    double normaliser;
    double offsets[BLOCK];
    double masses[BLOCK]; /* they sum to one */
    double gradient[1 + MAX_SHAPE][BLOCK];
} Nodes;

static void weigh_nodes(const Family *family, const double *shape, int with_gradient,
                        Nodes *nodes)
{
    double weights[BLOCK], heights[BLOCK];
    int n = nodes->size = family->rule(shape, nodes->offsets, weights);

    family->kernel(shape, n, nodes->offsets, NULL, heights,
                   with_gradient ? nodes->gradient : NULL);
    for (int i = 0; i < n; i++)
        heights[i] = exponential(heights[i]);
    double total = dot(n, weights, heights), scale = 1 / total;
    for (int i = 0; i < n; i++)
        nodes->masses[i] = weights[i] * heights[i] * scale;
    nodes->normaliser = family->is_symmetric ? 2 * total : total;
}

static double log_normaliser(int family, const double *shape, double *gradient)
{
    Nodes nodes;
    weigh_nodes(FAMILIES[family], shape, gradient != NULL, &nodes);
    for (int j = 0; gradient && j < FAMILIES[family]->n_shape; j++)
        gradient[j] = dot(nodes.size, nodes.masses, nodes.gradient[1 + j]);
    return log(nodes.normaliser);
}

static double log_width(int family, const double *shape, double *gradient)
{
    const Family *rules = FAMILIES[family];
    Nodes nodes;
    double drops[BLOCK], sines[BLOCK], influence[BLOCK];

    weigh_nodes(rules, shape, gradient != NULL, &nodes);
    if (gradient)
        memset(gradient, 0, MAX_SHAPE * sizeof(double));
    int n = nodes.size;
    for (int i = 0; i < n; i++) {
        drops[i] = versine(nodes.offsets[i]);
        sines[i] = sine(nodes.offsets[i]);
    }
    double drop = dot(n, nodes.masses, drops);
    double lean = rules->is_symmetric ? 0 : dot(n, nodes.masses, sines);
    double deficit = drop * (2 - drop) - lean * lean; /* 1 - resultant length^2 */
    if (deficit > 1 - 1e-15)
        return INFINITY;
    double variance = -log1p(-deficit);

    for (int i = 0; i < n; i++)
        influence[i] = nodes.masses[i] *
                       ((1 - drop) * (drops[i] - drop) - lean * (sines[i] - lean));
    for (int j = 0; gradient && j < rules->n_shape; j++)
        gradient[j] =
            dot(n, influence, nodes.gradient[1 + j]) / ((1 - deficit) * variance);
    return log(variance) / 2;
}
