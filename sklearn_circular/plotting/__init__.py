"""Displays of fitted densities, in scikit-learn's manner. Drawing needs matplotlib."""

from sklearn_circular.plotting._criteria import CriteriaDisplay
from sklearn_circular.plotting._density import DensityDisplay
from sklearn_circular.plotting._model_size import ModelSizeDisplay
from sklearn_circular.plotting._probability import ProbabilityPlotDisplay
from sklearn_circular.plotting._profile import ProfileLikelihoodDisplay
from sklearn_circular.plotting._rose import RoseDisplay
from sklearn_circular.plotting._sphere import SphereDisplay
from sklearn_circular.plotting._trace import TraceDisplay

__all__ = [
    "CriteriaDisplay",
    "DensityDisplay",
    "ModelSizeDisplay",
    "ProbabilityPlotDisplay",
    "ProfileLikelihoodDisplay",
    "RoseDisplay",
    "SphereDisplay",
    "TraceDisplay",
]
