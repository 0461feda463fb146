"""Distributions on the circle, in the manner of frozen ``scipy.stats`` objects."""

from sklearn_circular.distributions._inverse_batschelet import InverseBatschelet
from sklearn_circular.distributions._mixture import Mixture
from sklearn_circular.distributions._power_batschelet import PowerBatschelet
from sklearn_circular.distributions._uniform import Uniform
from sklearn_circular.distributions._von_mises import VonMises

__all__ = ["InverseBatschelet", "Mixture", "PowerBatschelet", "Uniform", "VonMises"]
