"""What is too large is refused at once, before anything is allocated."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from sklearn_circular import (
    BayesianMixture,
    BernsteinDensity,
    BootstrapCI,
    CircularKDE,
    LogSplineDensity,
    VonMisesFisherMixture,
    VonMisesMixture,
    _limits,
)

ANGLES, VECTORS, HUGE = np.linspace(0, 1, 20), np.eye(3), 10**12
WIDE = sparse.eye_array(20, 10**6, format="csr")


@pytest.mark.parametrize(
    ("model", "X", "message"),
    [
        (VonMisesMixture(HUGE), ANGLES, "n_components must be at most"),
        (BernsteinDensity(HUGE), ANGLES, "at most"),
        (VonMisesFisherMixture(HUGE), VECTORS, "n_components must be at most"),
        (VonMisesFisherMixture(10**3), WIDE, "locations with 1,000,000 coordinates"),
        (VonMisesFisherMixture(), sparse.csr_array((2, HUGE)), "columns of X"),
        (
            CircularKDE(bin_edges=np.broadcast_to(0.0, 2 * 10**7)),
            ANGLES,
            "number of bins",
        ),
        (VonMisesMixture(resolution=1e-300), ANGLES, "resolution"),
        (LogSplineDensity(HUGE), ANGLES, "n_knots must be at most"),
        (LogSplineDensity(n_draws=HUGE), ANGLES, "n_draws must be at most"),
        (LogSplineDensity(100, n_draws=250_000), ANGLES, "would take"),
        (LogSplineDensity(), np.eye(5), "coordinates"),
        (BootstrapCI(VonMisesMixture(), n_resamples=HUGE), ANGLES, "n_resamples"),
        (BootstrapCI(VonMisesFisherMixture()), WIDE, "would take"),
        (BayesianMixture(VonMisesMixture(HUGE)), ANGLES, "n_components must be"),
        (BayesianMixture(VonMisesMixture(), n_chains=HUGE), ANGLES, "n_chains"),
        (BayesianMixture(VonMisesMixture(), n_warmup=HUGE), ANGLES, "n_warmup"),
        (BayesianMixture(VonMisesFisherMixture()), WIDE, "would take"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_comes_before_any_large_array(model, X, message):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            model.fit(X, sample_weight=np.full(X.shape[0], 1000))
        assert tracemalloc.get_traced_memory()[1] < 2**26
    finally:
        tracemalloc.stop()
    assert not [name for name in vars(model) if name.endswith("_")]


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[1] / "doc" / "limits.rst").read_text("utf-8")
    limits = [value for name, value in vars(_limits).items() if name.startswith("MAX_")]
    assert not [value for value in limits if f" {int(value):,}" not in page]
