"""Distributions on the circle, in the manner of frozen ``scipy.stats`` objects."""

from sklearn_circular.distributions._cardioid import Cardioid
from sklearn_circular.distributions._inverse_batschelet import InverseBatschelet
from sklearn_circular.distributions._jones_pewsey import ExtendedJonesPewsey
from sklearn_circular.distributions._kato_jones import KatoJones
from sklearn_circular.distributions._log_spline import LogSpline
from sklearn_circular.distributions._mixture import Mixture
from sklearn_circular.distributions._power_batschelet import PowerBatschelet
from sklearn_circular.distributions._sine_skewed import SineSkewed
from sklearn_circular.distributions._ssb import SSB
from sklearn_circular.distributions._two_piece import TwoPiece
from sklearn_circular.distributions._uniform import Uniform
from sklearn_circular.distributions._von_mises import VonMises
from sklearn_circular.distributions._von_mises_fisher import VonMisesFisher
from sklearn_circular.distributions._wrapped_cauchy import WrappedCauchy
from sklearn_circular.distributions._wrapped_laplace import WrappedLaplace
from sklearn_circular.distributions._wrapped_normal import WrappedNormal

__all__ = [
    "SSB",
    "Cardioid",
    "ExtendedJonesPewsey",
    "InverseBatschelet",
    "KatoJones",
    "LogSpline",
    "Mixture",
    "PowerBatschelet",
    "SineSkewed",
    "TwoPiece",
    "Uniform",
    "VonMises",
    "VonMisesFisher",
    "WrappedCauchy",
    "WrappedLaplace",
    "WrappedNormal",
]
