"""scikit-learn estimators for the density of angles, times of day and directions."""

from sklearn_circular import datasets, distributions
from sklearn_circular._bootstrap._estimator import BootstrapCI
from sklearn_circular._mixture._estimators import (
    InverseBatscheletMixture,
    PowerBatscheletMixture,
    VonMisesMixture,
)

__version__ = "0.1.0"

__all__ = [
    "BootstrapCI",
    "InverseBatscheletMixture",
    "PowerBatscheletMixture",
    "VonMisesMixture",
    "datasets",
    "distributions",
]
