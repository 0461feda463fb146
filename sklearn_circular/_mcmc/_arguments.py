"""Checks of what users tell any sampler."""

import numpy as np

from sklearn_circular._checks import check_integer
from sklearn_circular._mcmc._diagnostics import MIN_DRAWS
from sklearn_circular._typing import FloatArray

MAX_STORED_DRAWS = 10**6
_MOST_ROWS = 1e13


def check_lengths(n_chains: object, n_warmup: object, n_draws: object) -> None:
    """Raise unless the chains are long enough to diagnose, and short enough to keep."""
    count = check_integer(n_chains, "n_chains", 1)
    length = check_integer(n_draws, "n_draws", MIN_DRAWS)
    check_integer(count * length, "n_chains * n_draws", 1, MAX_STORED_DRAWS)
    check_integer(n_warmup, "n_warmup", 0, MAX_STORED_DRAWS)


def check_total(total: float) -> None:
    """Raise if the log-likelihood is too large for doubles to show its differences."""
    if total > _MOST_ROWS:
        raise ValueError(
            f"sample_weight sums to {total:g}, but a posterior can be resolved only up "
            f"to {_MOST_ROWS:g}. Weights are frequencies, so scale them to the number "
            "of observations."
        )


def are_same_rows(
    first: tuple[FloatArray, FloatArray], second: tuple[FloatArray, FloatArray]
) -> bool:
    """Say whether two sorted sets of places, each with its counts, are the same."""
    return (
        first[0].shape == second[0].shape
        and np.allclose(first[0], second[0], rtol=0, atol=1e-12)
        and np.allclose(first[1], second[1], rtol=1e-9, atol=0)
    )
