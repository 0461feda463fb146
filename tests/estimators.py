"""Every density estimator, set up to fit quickly. A new one adds a row here."""

import warnings
from functools import partial

import numpy as np
import pytest
from families import CASES
from scipy import stats
from sklearn.exceptions import ConvergenceWarning

import sklearn_circular
from sklearn_circular import (
    BayesianMixture,
    BernsteinDensity,
    BootstrapCI,
    CircularKDE,
    LogSplineDensity,
    VonMisesFisherMixture,
    VonMisesMixture,
)

TWO_PI = 2 * np.pi
CHAINS = {"n_draws": 30, "n_warmup": 30, "n_chains": 2, "random_state": 0}


def bootstrap(make, **arguments):
    return BootstrapCI(make(**arguments), n_resamples=12, random_state=0)


def posterior(make, n_components_prior=None, **arguments):
    return BayesianMixture(
        make(**arguments), n_components_prior=n_components_prior, **CHAINS
    )


von_mises = partial(VonMisesMixture, random_state=0)
fisher = partial(VonMisesFisherMixture, random_state=0)
ONE_OR_TWO = stats.randint(1, 3)

MIXTURES = {
    name: partial(
        getattr(sklearn_circular, case.estimator), random_state=0, **case.arguments
    )
    for name, case in CASES.items()
    if case.estimator
}
# Each takes a period, a resolution and bin edges.
OF_ANGLES = MIXTURES | {
    "bernstein": partial(BernsteinDensity, n_components=3, random_state=0),
    "kde": partial(CircularKDE, random_state=0),
    "kde_cv": partial(CircularKDE, "cv", random_state=0),
    "spline": partial(LogSplineDensity, n_knots=4, **CHAINS),
    "free_spline": partial(LogSplineDensity, **CHAINS),
    "bootstrap": partial(bootstrap, von_mises),
    "posterior": partial(posterior, von_mises),
    "free_posterior": partial(posterior, von_mises, ONE_OR_TWO, n_init=2),
}
OF_VECTORS = {
    "fisher": fisher,
    "fisher_pair": partial(fisher, n_components=2, n_init=2),
    "sphere_spline": partial(LogSplineDensity, n_knots=4, **CHAINS | {"n_chains": 1}),
    "sphere_bootstrap": partial(bootstrap, fisher),
    "sphere_posterior": partial(posterior, fisher),
    "free_sphere_posterior": partial(posterior, fisher, ONE_OR_TWO, n_init=2),
}
ALL = OF_ANGLES | OF_VECTORS
SAMPLED = {name for name in ALL if "posterior" in name or "spline" in name}
RESAMPLED = {name for name in ALL if "bootstrap" in name}
# One of each engine, and a family with cusps. The others wait for -m slow.
QUICK = {
    "von_mises",
    "power",
    "kde",
    "spline",
    "bootstrap",
    "posterior",
    "fisher",
    "sphere_bootstrap",
    "sphere_posterior",
}


def each(names, quick=QUICK):
    """Run a test for each of some estimators, which it takes as ``name``."""
    marked = [
        pytest.param(name, marks=[pytest.mark.slow] * (name not in quick))
        for name in ALL
        if name in names
    ]
    return pytest.mark.parametrize("name", marked)


def fit(model, X, sample_weight=None, y=None):
    """Fit, and return the package's remarks too. Any other warning is an error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", ConvergenceWarning)  # the chains are short
        model.fit(X, y, sample_weight=sample_weight)
    assert {warning.filename for warning in caught} <= {__file__}
    return model, " ".join(str(warning.message) for warning in caught)


def plain(model):
    """Return the estimator within a bootstrap or a posterior, or any other itself."""
    return getattr(model, "estimator_", getattr(model, "estimator", model))


def mass(model, period):
    """Integrate the scores, on panels that close in on peaks, and halve where rough."""
    core = plain(model)
    marks = np.append(core.distribution_.modes(), getattr(core, "origins_", []))
    offsets = period * np.outer([-1, 1], np.append(0, np.geomspace(1e-12, 0.01, 21)))
    edges = np.union1d(
        np.add.outer(marks[:20], offsets) % period, np.linspace(0, period, 37)
    )
    nodes, weights = np.polynomial.legendre.leggauss(6)

    def integrals(lows, highs):
        halves = (highs - lows)[:, None] / 2
        logs = model.score_samples((lows[:, None] + halves * (1 + nodes)).ravel())
        return (np.exp(logs).reshape(-1, len(nodes)) * halves) @ weights

    total, lows, highs = 0, edges[:-1], edges[1:]
    for _ in range(30):
        middles = (lows + highs) / 2
        parts = integrals(lows, middles) + integrals(middles, highs)
        is_rough = np.abs(parts - integrals(lows, highs)) > 1e-8
        if not is_rough.any():
            break
        total += parts[~is_rough].sum()
        lows, highs = np.hstack([[lows, middles], [middles, highs]])[:, [*is_rough] * 2]
    return total + parts.sum()
