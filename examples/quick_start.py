"""
Prevailing winds in New York
============================

Fit three components to a year of hourly wind directions, print their intervals, and
save a picture of the density with its confidence band.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_circular import BootstrapCI, VonMisesMixture
from sklearn_circular.datasets import load_wind

wind = load_wind()
model = VonMisesMixture(3, period=360, random_state=0)

# The hours of one day are far from independent, so whole days are resampled.
days = 100 * wind.month + wind.day
bootstrap = BootstrapCI(model, random_state=0).fit(wind.data, groups=days)
print(bootstrap.summary())

fit = bootstrap.estimator_
grid = np.linspace(5, 365, 721)
density = np.exp(fit.score_samples(grid))

figure, ax = plt.subplots(figsize=(8, 4), layout="constrained")
ax.hist(wind.data, np.arange(5, 366, 10), density=True, color="0.85", label="data")
ax.fill_between(grid, *bootstrap.density_band(grid).T, alpha=0.3, label="95% band")
ax.plot(grid, density, label="mixture")
parts = ax.plot(grid, density[:, None] * fit.predict_proba(grid), "k--", linewidth=0.8)
parts[0].set_label("components")
ax.set_xticks(np.arange(45, 361, 45), ["NE", "E", "SE", "S", "SW", "W", "NW", "N"])
ax.set(
    title="Hourly winds at New York's airports, 2013",
    xlabel="direction from which the wind blew",
    ylabel="density per degree",
    xlim=(5, 365),
)
ax.legend(loc="upper left", frameon=False)
figure.savefig("quick_start.png", dpi=150)
print("\nSaved quick_start.png")
