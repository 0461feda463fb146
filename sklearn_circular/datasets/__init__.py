"""Small real data sets, and a simulation of saccades."""

from sklearn_circular.datasets._loaders import (
    load_icu_arrivals,
    load_sids,
    load_turtles,
    load_wind,
)
from sklearn_circular.datasets._saccades import make_saccades

__all__ = [
    "load_icu_arrivals",
    "load_sids",
    "load_turtles",
    "load_wind",
    "make_saccades",
]
