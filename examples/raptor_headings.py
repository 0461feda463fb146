"""
Headings of migrating raptors
=============================

Ameijeiras-Alonso et al. (2022) give a peak one peakedness on each side of its mode.
These 789 headings are drawn from their fit to the largest group of birds.
"""

import matplotlib.pyplot as plt

from sklearn_circular import GeneralizedBatschelet, VonMisesMixture, inference
from sklearn_circular.distributions import TwoPiece
from sklearn_circular.plotting import DensityDisplay, ProbabilityPlotDisplay

X = TwoPiece(2.310, 2.227, 0.966, 0.374).rvs((789, 1), random_state=0)
full = GeneralizedBatschelet(random_state=0).fit(X)
for key, limits in inference.wald_intervals(full, X).items():
    print(f"{key}: {getattr(full, key + '_')[0]:.2f}, {limits[0].round(2)}")

# %%
# Do the two sides differ?
symmetric = GeneralizedBatschelet(symmetric=True, random_state=0).fit(X)
print(f"p = {inference.likelihood_ratio_test(symmetric, full, X).pvalue:.2g}")

# %%
# A von Mises density is too blunt at the peak, which bends its P-P plot.
plain = VonMisesMixture().fit(X)
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for name, model, data in [("two-piece", full, X), ("von Mises", plain, None)]:
    DensityDisplay.from_estimator(model, data, name=name, ax=left)
    ProbabilityPlotDisplay.from_estimator(model, X, name=name, ax=right)
plt.show()
