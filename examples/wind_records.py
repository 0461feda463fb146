"""
From raw wind records to a rose
===============================

A station's file holds compass points in several spellings, and calms. This one
is made from the bundled winds of New York.
"""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sklearn_circular import AngleEncoder, BootstrapCI, VonMisesMixture
from sklearn_circular.datasets import load_wind
from sklearn_circular.plotting import RoseDisplay

wind = load_wind(keep_missing=True)
POINTS = "North,NNE,north-east,ENE,E,ESE,SE,SSE,south,SSW,SW,WSW,W,WNW,NW,NNW"
# A step of 10 degrees would fill the 16 points unevenly, so each is spread first.
degrees = wind.data[:, 0] + np.random.default_rng(0).uniform(-5, 5, len(wind.data))
names = [
    "Calm" if np.isnan(angle) else POINTS.split(",")[round(angle / 22.5) % 16]
    for angle in degrees
]
days = zip(wind.month, wind.day, names, strict=True)
file = io.StringIO("date,wind\n" + "".join(f"2013-{m}-{d},{n}\n" for m, d, n in days))

# %%
# From the file to a model with intervals. A compass point is a sector of 22.5 degrees,
# calms become NaN, and the hours of one day are resampled together.
records = pd.read_csv(file)
X = AngleEncoder(period=360).fit_transform(records[["wind"]])
model = VonMisesMixture(3, period=360, resolution=22.5, nan_policy="omit")
bootstrap = BootstrapCI(model, n_resamples=300, random_state=0)
print(bootstrap.fit(X, groups=records["date"]).summary())

# %%
# The area of each sector is in proportion to its hours.
RoseDisplay.from_estimator(bootstrap, X, axis="compass")
plt.show()
