"""Print the manual's further figures: other families, posteriors and many rows.

Set SACCADES_CSV to a file with a column ``direction_deg`` to time real saccades, and
COSMIC_CSV to one with ``declination`` and ``right_ascension`` for the cosmic rays. Name
some of the functions in JOBS as arguments to run only those.
"""

import tracemalloc
from functools import partial

import numpy as np
from benchmarks import jobs
from pycircstat2 import distributions as peer_distributions
from sklearn.mixture import GaussianMixture
from timing import median_seconds, peer_on_adults, run_jobs, timed

from sklearn_circular import (
    BayesianMixture,
    BootstrapCI,
    CircularKDE,
    ExtendedJonesPewsey,
    InverseBatscheletMixture,
    LogSplineDensity,
    PowerBatscheletMixture,
    SSBMixture,
    VonMisesFisherMixture,
    VonMisesMixture,
)
from sklearn_circular.datasets import load_turtles, make_saccades

SEEDS = range(5)


def single_fit(job, model, truth, family):
    """Time both on a few samples, and compare their maxima by the peer's density."""
    times, gains = [], []
    for seed in SEEDS:
        X = truth.rvs(1000, random_state=seed)
        (seconds, _), (peer_seconds, values) = timed(model.fit, X), timed(family.fit, X)
        times.append((seconds, peer_seconds))
        gains.append(model.log_likelihood_ - np.log(family.pdf(X, *values)).sum())
    seconds, peer_seconds = np.median(times, axis=0)
    return (
        f"One {job}, 1,000 rows: {peer_seconds / seconds:.0f} times as fast, and "
        f"{min(gains):.2g} to {max(gains):.2g} higher in log-likelihood"
    )


def jones_pewsey():
    model = ExtendedJonesPewsey(fixed={"nu": 0}, random_state=0)
    family = peer_distributions.jonespewsey
    return single_fit("Jones-Pewsey", model, jobs.JONES_PEWSEY, family)


def inverse_batschelet():
    model = InverseBatscheletMixture(skewed=True, random_state=0)
    family = peer_distributions.inverse_batschelet
    return single_fit("inverse Batschelet", model, jobs.INVERSE_BATSCHELET, family)


def small_fit():
    X = jobs.TABLE_1.rvs((100, 1), random_state=0)
    ours, theirs = (
        median_seconds(make(random_state=0).fit, X, repeats=99)
        for make in (VonMisesMixture, GaussianMixture)
    )
    return f"One von Mises, 100 rows: {ours * 1e3:.1f} ms; Gaussian {theirs * 1e3:.1f}"


def in_units(job, make, samples):
    """Time a model for each seed, in units of one MovM fit to the adults."""
    unit = peer_on_adults()[0]
    runs = [timed(make(random_state=s).fit, X) for s, X in enumerate(samples)]
    units = [seconds / unit for seconds, _ in runs]
    line = (
        f"{job}: {np.median(units):.2f} units of {unit:.2f} s, {min(units):.2f} to "
        f"{max(units):.2f}; {sum(m.converged_ for _, m in runs)} converged"
    )
    if not hasattr(runs[0][1], "diagnostics_"):
        return line
    sizes = [min(map(np.min, m.diagnostics_["ess"].values())) for _, m in runs]
    return f"{line}; least effective size {min(sizes):.0f} to {max(sizes):.0f}"


def table_1_samples():
    return (jobs.TABLE_1.rvs(1000, random_state=seed) for seed in SEEDS)


def beta_mixture():
    return in_units("Three betas", partial(SSBMixture, 3), table_1_samples())


def posteriors():
    three = partial(BayesianMixture, PowerBatscheletMixture(3))
    four = partial(BayesianMixture, jobs.adults_model())
    lines = (
        in_units("Posterior of Table 1", three, table_1_samples()),
        in_units("Posterior of the adults", four, map(jobs.adults, SEEDS)),
    )
    return "\n".join(lines)


def log_splines():
    return "\n".join(
        in_units(
            f"Log-spline of {source} {name}",
            partial(LogSplineDensity, period=period),
            [X] * len(SEEDS),
        )
        for name, (X, source), period in [
            ("turtles", (load_turtles().data, "real"), 360),
            ("saccades", jobs.saccades(), 360),
            ("cosmic rays", jobs.cosmic_rays(), 2 * np.pi),
        ]
    )


def growth(model):
    """Fit a million distinct rows and ten million, tracing what is allocated."""
    times = []
    for n_rows in 10**6, 10**7:
        if isinstance(model, VonMisesFisherMixture):
            X = jobs.embeddings(n_rows, 3, model.n_components)
        else:
            X = make_saccades(n_rows, random_state=0)[0]
        tracemalloc.start()
        times.append(timed(model.set_params(random_state=0).fit, X)[0])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return (
        f"{model}: {times[0]:.2f} s and {times[1]:.1f} s, {times[1] / times[0]:.1f} "
        f"times as long, in {peak / X.nbytes:.1f} times the input's size"
    )


def many_rows():
    models = (
        VonMisesMixture(4),
        PowerBatscheletMixture(4),
        VonMisesFisherMixture(3),
        CircularKDE(),
        CircularKDE("cv"),
        LogSplineDensity(),
        BootstrapCI(VonMisesMixture(4), n_resamples=20),
        BayesianMixture(VonMisesMixture(4), n_chains=2, n_warmup=200, n_draws=250),
    )
    return "\n".join(map(growth, models))


JOBS = (
    jones_pewsey,
    inverse_batschelet,
    small_fit,
    beta_mixture,
    posteriors,
    log_splines,
    many_rows,
)

if __name__ == "__main__":
    run_jobs(JOBS)
