"""The evidence for a mixture with a given number of components."""

from collections.abc import Sequence

import numpy as np
from scipy import stats
from scipy.special import gammaln, ndtr, ndtri

from sklearn_circular._angles import TWO_PI, wrap
from sklearn_circular._bayes._problem import MixtureProblem, mean_angle
from sklearn_circular._bayes._relabel import Labeller
from sklearn_circular._kernels import ANCHOR_COLUMN, N_COLUMNS
from sklearn_circular._mcmc._bridge import log_integral
from sklearn_circular._typing import FloatArray


def log_evidence(
    problem: MixtureProblem, chains: Sequence[FloatArray], rng: np.random.Generator
) -> tuple[float, float]:
    """Integrate a problem's target over the states that are as long as these draws.

    The integral is taken over the states that relabelling leaves unchanged. They hold
    exactly one of each set of equivalent labellings, however much components overlap.
    Each circle is cut opposite the mean of its draws, and stretched to a line.
    """
    space, target = problem.space, problem.exact_target()
    states = np.concatenate(chains)
    length = states.shape[1]
    measured = problem.measured(length)
    if not measured.any():
        return float(target.log_densities(states[:1])[0]), 0.0

    labeller = Labeller(space, states)
    states = space.against_last_share(labeller.relabel(states))
    points = states[:, measured]
    is_angle = np.flatnonzero(measured) % N_COLUMNS == ANCHOR_COLUMN
    centres = mean_angle(points[:, is_angle])
    turns = wrap(points[:, is_angle] - centres) / TWO_PI + 0.5
    points[:, is_angle] = ndtri(turns.clip(1e-16, 1 - 1e-16))

    def log_density(points: FloatArray) -> FloatArray:
        scores, values = points[:, is_angle], points.copy()
        values[:, is_angle] = centres + TWO_PI * (ndtr(scores) - 0.5)
        states = np.zeros((len(points), length))
        states[:, measured] = values
        is_kept = (np.diff(labeller.orders(states), axis=1) > 0).all(axis=1)
        logs = np.full(len(points), -np.inf)
        logs[is_kept] = target.log_densities(states[is_kept])
        return logs + (np.log(TWO_PI) + stats.norm.logpdf(scores)).sum(axis=1)

    parts = np.split(
        points, np.cumsum([len(chain) for chain in chains[:-1]], dtype=int)
    )
    value, error = log_integral(log_density, parts, rng)
    n_alike = np.bincount(space.kinds(length // N_COLUMNS - 1))
    log_mass, mass_error = problem.log_prior_mass()
    value += float(gammaln(n_alike + 1).sum()) - log_mass
    return value, float(np.hypot(error, mass_error))
