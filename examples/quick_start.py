"""
A quick start: the winds of New York
====================================

Fit three components to a year of hourly wind directions, print their intervals, and
save a picture of the density with its confidence band.
"""

import matplotlib.pyplot as plt

from sklearn_circular import BootstrapCI, VonMisesMixture
from sklearn_circular.datasets import load_wind
from sklearn_circular.plotting import DensityDisplay, RoseDisplay

wind = load_wind()
model = VonMisesMixture(3, period=360, resolution=10)

# The hours of one day are far from independent, so whole days are resampled.
days = 100 * wind.month + wind.day
bootstrap = BootstrapCI(model, random_state=0).fit(wind.data, groups=days)
print(bootstrap.summary())

figure = plt.figure(figsize=(10, 4), layout="constrained")
left, right = figure.add_subplot(131, polar=True), figure.add_subplot(1, 3, (2, 3))
RoseDisplay.from_data(wind.data, period=360, axis="compass", ax=left)
DensityDisplay.from_estimator(bootstrap, wind.data, axis="compass", ax=right)
figure.savefig("quick_start.png", dpi=90)
print("\nSaved quick_start.png")
