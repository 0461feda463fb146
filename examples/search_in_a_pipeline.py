"""
Choosing a model in a pipeline
==============================

``score`` is the mean log-density, so ``GridSearchCV`` can choose both the family and
the number of components. These simulated sightings are clock times, as text.
"""

import matplotlib.pyplot as plt
import pandas as pd
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

from sklearn_circular import AngleEncoder, PowerBatscheletMixture, VonMisesMixture
from sklearn_circular.distributions import Mixture, PowerBatschelet
from sklearn_circular.plotting import CriteriaDisplay, DensityDisplay

dawn, night = PowerBatschelet(6, 6, 0.7, 24), PowerBatschelet(21, 12, -0.7, 24)
minutes = (60 * Mixture([dawn, night], [2, 3]).rvs(1500, random_state=0)).astype(int)
X = pd.DataFrame({"time": [f"{m // 60}:{m % 60:02}" for m in minutes]})
print(X.head(3))

# %%
families = [
    family(period=24, random_state=0)
    for family in (VonMisesMixture, PowerBatscheletMixture)
]
pipeline = Pipeline([("angles", AngleEncoder(period=24)), ("density", families[0])])
grid = {"density": families, "density__n_components": [1, 2, 3]}
search = GridSearchCV(pipeline, grid).fit(X)
print(search.best_estimator_[-1].summary())

# %%
# The criteria need one fit for each size, and here agree with the search.
best = search.best_estimator_
_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
DensityDisplay.from_estimator(search, X, axis="clock", ax=left)
hours = best[0].transform(X)
CriteriaDisplay.from_estimator(best[-1], hours, n_components=range(1, 5), ax=right)
plt.show()
