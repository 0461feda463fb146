"""The data and models that the benchmarks and the table of ratios share."""

import os

import numpy as np

from sklearn_circular import PowerBatscheletMixture, latlon_to_vectors
from sklearn_circular.datasets import make_saccades
from sklearn_circular.distributions import (
    ExtendedJonesPewsey,
    InverseBatschelet,
    Mixture,
    PowerBatschelet,
    VonMisesFisher,
)

# Mulder et al. (2020), Table 1.
TABLE_1 = Mixture(
    [
        PowerBatschelet(-1, 20, -0.7),
        PowerBatschelet(1, 4, 0.7),
        PowerBatschelet(2, 15, 0),
    ],
    [0.25, 0.25, 0.5],
)

JONES_PEWSEY = ExtendedJonesPewsey(2, 2, -0.5)
INVERSE_BATSCHELET = InverseBatschelet(2, 2, 0.4, 0.3)


def saccades():
    """Return degrees and their source: the file in SACCADES_CSV, or a simulation."""
    if path := os.environ.get("SACCADES_CSV"):
        table = np.genfromtxt(
            path, delimiter=",", names=True, usecols=["direction_deg"]
        )
        return table["direction_deg"], "real"
    X, _ = make_saccades(87_820, period=360, random_state=0)
    return X[:, 0].round(2) % 360, "simulated"


def cosmic_rays():
    """Return unit vectors and their source: the file in COSMIC_CSV, or a simulation."""
    if path := os.environ.get("COSMIC_CSV"):
        table = np.genfromtxt(path, delimiter=",", names=True)
        return latlon_to_vectors(table["declination"], table["right_ascension"]), "real"
    return VonMisesFisher([0, 0, 1], 0.8).rvs(148, random_state=0), "simulated"


def embeddings(n_samples, dimension, n_components):
    centres = VonMisesFisher(np.eye(dimension)[0], 0).rvs(n_components, random_state=0)
    parts = [VonMisesFisher(centre, 10 * dimension**0.5) for centre in centres]
    return Mixture(parts, np.ones(n_components)).rvs(n_samples, random_state=0)


def adults(seed=0):
    return make_saccades(period=360, random_state=seed)[0][:, 0] % 360


def adults_model():
    fixed = {"locations": [270, 0, 90, 180]}
    return PowerBatscheletMixture(4, period=360, fixed=fixed, random_state=0)
