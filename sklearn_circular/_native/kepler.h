/* Kepler's equation, u - e sin u = m, which both inverse Batschelet transforms
 * invert. Solved without iteration after Markley (1995): a cubic gives four
 * digits, and one fifth-order step the rest. */

/* The eccentricity e in [0, 1], with 1 - e beside it: subtraction would lose it. */
typedef struct {
    double e, rest;
} Orbit;

/* Both u - e sin u and its slope are sums of positive terms here, so they keep
 * their relative precision as e tends to 1 and u to 0. */
INLINE double kepler(Orbit o, double u) { return o.rest * u + o.e * sine_deficit(u); }
INLINE double kepler_slope(Orbit o, double u) { return o.rest + o.e * versine(u); }

/* Roots u for n <= BLOCK values of m in [0, pi]. They are never exactly
 * zero, so the slope at a root can be divided by. */
static void solve_kepler(Orbit orbit, int n, const double *restrict targets,
                         double *restrict roots)
{
    const double e = orbit.e, rest = orbit.rest;
    const double base = 3 * PI * PI / (PI * PI - 6);
    const double rate = 1.6 * PI / ((1 + e) * (PI * PI - 6));
    double m[BLOCK], d[BLOCK], q[BLOCK], r[BLOCK], w[BLOCK];

    for (int i = 0; i < n; i++) {
        m[i] = larger(targets[i], 1e-140);
        double alpha = base + rate * (PI - m[i]);
        d[i] = 3 * rest + alpha * e;
        q[i] = 2 * alpha * d[i] * rest - m[i] * m[i];
        r[i] = (3 * alpha * d[i] * (d[i] - rest) + m[i] * m[i]) * m[i];
        w[i] = r[i] + sqrt(q[i] * q[i] * q[i] + r[i] * r[i]);
    }
    for (int i = 0; i < n; i++)
        w[i] = logarithm(w[i]);
    for (int i = 0; i < n; i++)
        w[i] = exponential(w[i] * (2.0 / 3));
    for (int i = 0; i < n; i++) {
        double sum = w[i] * w[i] + w[i] * q[i] + q[i] * q[i];
        roots[i] = (2 * r[i] * w[i] + m[i] * sum) / (sum * d[i]);
    }
    for (int i = 0; i < n; i++) {
        /* Taylor coefficients over the slope, then the reverted series. */
        double u = roots[i], slope = kepler_slope(orbit, u), inverse = 1 / slope;
        double step = (m[i] - kepler(orbit, u)) * inverse;
        double a = e * sine(u) * inverse * step / 2;
        double b = (1 - slope) * inverse * step * step * (1.0 / 6);
        double c = -a * step * step * (1.0 / 12);
        roots[i] = u + step * (1 - a + (2 * a * a - b) + (5 * a * (b - a * a) - c));
    }
}
