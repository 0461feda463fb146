"""
Arrivals at an intensive care unit
==================================

Carnicero and Wiper (2008) fit beta densities over one day, which can start or stop
suddenly, and compare them with von Mises mixtures and Bernstein polynomials.
"""

import matplotlib.pyplot as plt

from sklearn_circular import BernsteinDensity, SSBMixture, VonMisesMixture
from sklearn_circular.datasets import load_icu_arrivals
from sklearn_circular.inference import compare_models
from sklearn_circular.plotting import DensityDisplay

X = load_icu_arrivals().data
form = {"period": 24, "random_state": 0}
models = {
    "von Mises": VonMisesMixture(2, **form).fit(X),
    "Bernstein": BernsteinDensity(5, **form).fit(X),
    "SSB": SSBMixture(2, **form).fit(X),
}

# %%
# The SSB mixture has the highest likelihood, but with 254 rows BIC barely prefers it.
print(compare_models(models, X))

# %%
_, ax = plt.subplots(figsize=(7, 4), layout="constrained")
for name, model in models.items():
    data = X if name == "von Mises" else None
    DensityDisplay.from_estimator(
        model, data, axis="clock", components=False, name=name, ax=ax
    )
plt.show()
