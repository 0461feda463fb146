"""scikit-learn estimators for the density of angles, times of day and directions."""

from sklearn_circular import distributions
from sklearn_circular._mixture._estimators import (
    InverseBatscheletMixture,
    PowerBatscheletMixture,
    VonMisesMixture,
)

__version__ = "0.1.0"

__all__ = [
    "InverseBatscheletMixture",
    "PowerBatscheletMixture",
    "VonMisesMixture",
    "distributions",
]
