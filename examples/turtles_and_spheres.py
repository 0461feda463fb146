"""
Log-splines on a circle and a sphere
====================================

Ferreira et al. (2008) weigh a log-spline against a von Mises mixture, each of unknown
size, on the directions of 76 turtles.
"""

import matplotlib.pyplot as plt
from scipy import stats

from sklearn_circular import (
    BayesianMixture,
    LogSplineDensity,
    VonMisesMixture,
    latlon_to_vectors,
)
from sklearn_circular.datasets import load_turtles
from sklearn_circular.distributions import Mixture, VonMisesFisher
from sklearn_circular.inference import compare_models, match_prior
from sklearn_circular.plotting import (
    DensityDisplay,
    ModelSizeDisplay,
    SphereDisplay,
    TraceDisplay,
)

X = load_turtles().data
mixture = BayesianMixture(
    VonMisesMixture(period=360),
    priors={"concentrations": stats.expon()},
    n_components_prior=stats.poisson(5),
    random_state=0,
).fit(X)

# %%
# For a fair Bayes factor, the spline's prior is scaled to expect as much concentration
# as the mixture's. The data then barely prefer either.
spline = LogSplineDensity(period=360, random_state=0)
spline = match_prior(spline, mixture, random_state=0).estimator.fit(X)
print(compare_models({"mixture": mixture, "spline": spline}, X))

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
DensityDisplay.from_estimator(spline, X, axis="compass", ax=left)
ModelSizeDisplay.from_estimator(spline, ax=right)

# %%
# Chains that have converged cover the same ground.
TraceDisplay.from_estimator(spline)

# %%
# The paper's second analysis is of cosmic rays. These 150 directions are simulated.
sources = latlon_to_vectors([40, -25], [-60, 160])
truth = Mixture([VonMisesFisher(source, 5) for source in sources], [3, 2])
V = truth.rvs(150, random_state=0)
SphereDisplay.from_estimator(LogSplineDensity(random_state=0).fit(V), V)
plt.show()
