"""
Saccades of adults and infants
==============================

Mulder et al. (2020) ask whether infants aim their eye movements less precisely than
adults. Their data are not public, so these are drawn from their fits.
"""

import matplotlib.pyplot as plt

from sklearn_circular import BootstrapCI, PowerBatscheletMixture, VonMisesMixture
from sklearn_circular.datasets import make_saccades
from sklearn_circular.inference import compare_models
from sklearn_circular.plotting import DensityDisplay

adults, _ = make_saccades(period=360, random_state=0)
infants, _ = make_saccades(group="infants", period=360, random_state=0)

# %%
# Saccades favour up, right, down and left, so those locations are fixed. Their peaks
# are too pointed for von Mises components.
form = {"period": 360, "fixed": {"locations": [-90, 0, 90, 180]}, "random_state": 0}
models = {
    "von Mises": VonMisesMixture(4, **form).fit(adults),
    "power Batschelet": PowerBatscheletMixture(4, **form).fit(adults),
}
print(compare_models(models, adults))

# %%
# A circular SD compares widths whatever the shape. Here are 95% intervals for the
# horizontal components, in degrees.
_, axes = plt.subplots(2, figsize=(7, 6), sharey=True, layout="constrained")
for ax, name, X in zip(axes, ["adults", "infants"], [adults, infants], strict=True):
    bootstrap = BootstrapCI(models["power Batschelet"], n_resamples=300, random_state=0)
    _, right, _, left = bootstrap.fit(X).intervals_["circular_stds"].round()
    print(f"{name}: right {right}, left {left}")
    DensityDisplay.from_estimator(bootstrap, X, ax=ax)
    ax.set_title(name.capitalize())
plt.show()
