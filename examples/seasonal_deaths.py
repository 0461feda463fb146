"""
The season of sudden infant deaths
==================================

Abe et al. (2013) fit monthly counts. Months are bins of unequal length, and the counts
are weights.
"""

import matplotlib.pyplot as plt

from sklearn_circular import ExtendedJonesPewsey, inference
from sklearn_circular.datasets import load_sids
from sklearn_circular.plotting import DensityDisplay, ProfileLikelihoodDisplay

sids = load_sids(1985)
data = {"X": sids.data, "sample_weight": sids.sample_weight}

# %%
# The cases of 1985 rise faster than they fall, so the family is the asymmetric one.
print(f"symmetry: p = {inference.symmetry_test(**data).pvalue:.1g}")

# %%
# Fixing ψ gives its three named submodels. Only the cardioid fits.
form = {"kind": "asymmetric", "bin_edges": sids.bin_edges, "random_state": 0}
full = ExtendedJonesPewsey(**form).fit(**data)
for name, psi in [("cardioid", 1), ("von Mises", 0), ("wrapped Cauchy", -1)]:
    model = ExtendedJonesPewsey(fixed={"psi": psi}, **form).fit(**data)
    fit = inference.goodness_of_fit(model, **data)
    print(f"{name}: log-likelihood {model.log_likelihood_:.2f}, p = {fit.pvalue:.3f}")

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
DensityDisplay.from_estimator(full, axis="calendar", ax=left, **data)
ProfileLikelihoodDisplay.from_estimator(full, key="psi", ax=right, **data)
plt.show()
