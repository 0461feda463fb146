"""Print speeds as ratios to pycircstat2 in the same run, each on one core.

Set SACCADES_CSV to a file with a column ``direction_deg`` to time real saccades, and
COSMIC_CSV to one with ``declination`` and ``right_ascension`` for the cosmic rays. Name
some of the functions in JOBS as arguments to run only those.
"""

import sys
from time import perf_counter

import numpy as np
from benchmarks import jobs
from pycircstat2 import distributions as peer_distributions
from pycircstat2.clustering import MovM
from scipy import stats
from sklearn.model_selection import GridSearchCV
from threadpoolctl import threadpool_limits

from sklearn_circular import (
    BayesianMixture,
    BootstrapCI,
    CircularKDE,
    ExtendedJonesPewsey,
    InverseBatscheletMixture,
    LogSplineDensity,
    PowerBatscheletMixture,
    SSBMixture,
    VonMisesMixture,
    _kernels,
)
from sklearn_circular.datasets import load_turtles, make_saccades

N_SEEDS, N_PEER_SEEDS, N_RESAMPLES, N_SAMPLES = 20, 3, 1000, 5


def timed_fit(estimator, X):
    start = perf_counter()
    estimator.fit(X)
    return perf_counter() - start, estimator


def per_radian(model, X):
    return model.log_likelihood_ + len(X) * np.log(180 / np.pi)


def peer(X):
    """Return MovM's median time, and its best log-likelihood per radian."""
    runs = [
        timed_fit(MovM(n_clusters=4, random_seed=s), X) for s in range(N_PEER_SEEDS)
    ]
    radians = np.radians(X)[:, None]
    values = [
        np.log(stats.vonmises.pdf(radians, m.kappa_, m.m_) @ m.p_).sum()
        for _, m in runs
    ]
    return np.median([seconds for seconds, _ in runs]), max(values)


def report(job, seconds, peer_seconds, target):
    ratio = peer_seconds / seconds
    print(job)
    print(
        f"{seconds * 1e3:.1f} ms against the peer's {peer_seconds:.2f} s: {ratio:.1f} "
        f"times as fast (target {target}: {'met' if ratio >= target else 'MISSED'})"
    )


def default_fit():
    X, source = jobs.saccades()
    runs = [
        timed_fit(PowerBatscheletMixture(4, period=360, random_state=s), X)
        for s in range(N_SEEDS)
    ]
    peer_seconds, peer_value = peer(X)
    seconds = np.median([seconds for seconds, _ in runs])
    report(
        f"Default fit, K = 4, {len(X):,} {source} saccades", seconds, peer_seconds, 20
    )
    values = [per_radian(model, X) for _, model in runs]
    print(
        f"  log-likelihood per radian over {N_SEEDS} seeds: {min(values):.2f} to "
        f"{max(values):.2f}; MovM's best of {N_PEER_SEEDS}: {peer_value:.2f}"
    )


def bootstrap_replicate():
    X = jobs.adults()
    bootstrap = BootstrapCI(
        jobs.adults_model(), n_resamples=N_RESAMPLES, random_state=0
    )
    seconds, _ = timed_fit(bootstrap, X)
    job = f"One bootstrap replicate, {len(X):,} simulated adults, locations fixed"
    report(job, seconds / N_RESAMPLES, peer(X)[0], 50)


def single_fit(job, model, truth, family, target):
    """Time both on a few samples, and compare their maxima by the peer's density."""
    times, gains = [], []
    for seed in range(N_SAMPLES):
        X = truth.rvs(1000, random_state=seed)
        seconds, _ = timed_fit(model, X)
        start = perf_counter()
        estimates = family.fit(X)
        times.append((seconds, perf_counter() - start))
        gains.append(model.log_likelihood_ - np.log(family.pdf(X, *estimates)).sum())
    report(f"One {job} fit to 1,000 points", *np.median(times, axis=0), target)
    print(f"  log-likelihood above the peer's: {min(gains):.2g} to {max(gains):.2g}")


def single_fits():
    model = ExtendedJonesPewsey(fixed={"nu": 0}, random_state=0)
    single_fit(
        "Jones-Pewsey", model, jobs.JONES_PEWSEY, peer_distributions.jonespewsey, 10
    )
    model = InverseBatscheletMixture(skewed=True, random_state=0)
    family = peer_distributions.inverse_batschelet
    single_fit("inverse Batschelet", model, jobs.INVERSE_BATSCHELET, family, 50)


def beta_mixture():
    X = jobs.TABLE_1.rvs(1000, random_state=0)
    times = [timed_fit(SSBMixture(3, random_state=s), X)[0] for s in range(N_SAMPLES)]
    job = "SSBMixture(3) on 1,000 points, against two MovM fits to the adults"
    report(job, np.median(times), 2 * peer(jobs.adults())[0], 1)


def synthetic_case():
    X = jobs.TABLE_1.rvs((1000, 1), random_state=0)
    sizes = [1, 2, 3, 4, 5]
    models = [PowerBatscheletMixture(k, random_state=0).fit(X) for k in sizes]
    by_bic = min(models, key=lambda model: model.bic(X))
    search = GridSearchCV(models[0], {"n_components": sizes}).fit(X)
    print("Table 1 of Mulder et al. (2020), 1,000 draws")
    print(
        f"  of K = 1 to 5, BIC chooses {by_bic.n_components} and cross-validation "
        f"{search.best_params_['n_components']}"
    )
    truth = [jobs.TABLE_1.components[k] for k in (1, 2, 0)]  # in order of location
    for name, fitted, true in [
        ("weights", models[2].weights_, jobs.TABLE_1.weights[[1, 2, 0]]),
        ("locations", models[2].locations_, [c.mean_direction() for c in truth]),
        ("circular SDs", models[2].circular_stds_, [c.circular_std() for c in truth]),
    ]:
        print(f"  {name}: {np.round(fitted, 2)}, truth {np.round(true, 2)}")


def posterior(job, model, samples, unit):
    """Return the worst R-hat, and the effective size and time in units of each run."""
    runs = []
    for seed, X in enumerate(samples):
        seconds, bayes = timed_fit(BayesianMixture(model, random_state=seed), X)
        r_hat, ess = (
            np.hstack([*bayes.diagnostics_[d].values()]) for d in ("r_hat", "ess")
        )
        runs.append((r_hat.max(), ess.min(), seconds / unit))
    r_hats, sizes, times = np.transpose(runs)
    print(f"Posterior of {job}, {len(runs)} samples")
    print(
        f"  R-hat at most {r_hats.max():.3f}; least effective size {sizes.min():.0f} "
        f"to {sizes.max():.0f}, in {times.min():.1f} to {times.max():.1f} units; "
        f"{(sizes / times).min():.0f} to {(sizes / times).max():.0f} a unit"
    )
    return r_hats.max(), sizes, times


def posteriors():
    unit, seeds = peer(jobs.adults())[0], range(N_SAMPLES)
    print(f"The unit of time is one MovM fit to the adults: {unit:.2f} s")
    samples = [jobs.TABLE_1.rvs(1000, random_state=seed) for seed in seeds]
    r_hat, sizes, times = posterior("Table 1", PowerBatscheletMixture(3), samples, unit)
    is_met = r_hat < 1.02 and sizes.min() >= 400 and (sizes / times).min() >= 60
    print(f"  target 1.02, 400 and 60 a unit: {'met' if is_met else 'MISSED'}")
    samples = [jobs.adults(seed) for seed in seeds]
    _, sizes, times = posterior("the adults", jobs.adults_model(), samples, unit)
    is_met = sizes.min() >= 400 and times.max() <= 100
    print(f"  target 400 within 100 units: {'met' if is_met else 'MISSED'}")


def log_splines():
    unit = peer(jobs.adults())[0]
    print(f"Default log-splines, in units of one MovM fit to the adults: {unit:.2f} s")
    for name, (X, source), period, target in [
        ("turtles", (load_turtles().data, "real"), 360, 5),
        ("saccades", jobs.saccades(), 360, 10),
        ("cosmic rays", jobs.cosmic_rays(), 2 * np.pi, 30),
    ]:
        models = [LogSplineDensity(period=period, random_state=s) for s in range(5)]
        units = np.array([timed_fit(model, X)[0] for model in models]) / unit
        print(
            f"  {source} {name}: median {np.median(units):.1f}, {units.min():.1f} to "
            f"{units.max():.1f}; {sum(m.converged_ for m in models)} of 5 converged "
            f"(target {target}: {'met' if np.median(units) <= target else 'MISSED'})"
        )


def kernel_estimates():
    X, _ = make_saccades(10**6, random_state=0)
    print("Seconds to fit 1,000,000 distinct angles, and to score them")
    for model in CircularKDE(), CircularKDE("cv"), VonMisesMixture(4, random_state=0):
        seconds, start = timed_fit(model, X)[0], perf_counter()
        model.score_samples(X)
        print(f"  {model}: {seconds:.2f} and {perf_counter() - start:.2f}")


JOBS = (
    default_fit,
    bootstrap_replicate,
    single_fits,
    beta_mixture,
    synthetic_case,
    posteriors,
    log_splines,
    kernel_estimates,
)

if __name__ == "__main__":
    print(f"Kernels: {_kernels.supported_backends()[0]}")
    by_name = {job.__name__: job for job in JOBS}
    with threadpool_limits(1):
        for name in sys.argv[1:] or by_name:
            by_name[name]()
