"""Quick refits of a fitted mixture to other samples, with its labels kept."""

import copy

import numpy as np
from scipy.optimize import linear_sum_assignment

from sklearn_circular import _kernels
from sklearn_circular._fitting import Fit, Sample
from sklearn_circular._mixture._base import BaseMixture
from sklearn_circular._typing import FloatArray

_CELLS_FOR_MATCHING = 256


class Refitter:
    """Starts at a fitted estimator's maximum. An instance serves one thread."""

    def __init__(self, estimator: BaseMixture, sample: Sample) -> None:
        self._estimator = estimator
        self.layout = estimator._make_layout()
        self._local = estimator._make_local_search(self.layout)
        self._table = estimator.distribution_._density.table

        kinds = self.layout.model.kinds
        self._can_swap = kinds[:, None] == kinds
        self._points = sample.smoothed(_CELLS_FOR_MATCHING)
        self._claims = (
            self._root_memberships(self._table) * self._points.weights[:, None]
        )

    def _root_memberships(self, table: FloatArray) -> FloatArray:
        model = self.layout.model
        memberships = _kernels.memberships(model.families, table, self._points.angles)
        return np.sqrt(memberships[:, : model.n_components])

    def refit(self, sample: Sample) -> Fit:
        """Fit a sample, and label each component as the one whose data it claims."""
        return self.relabel(self._local.refit(sample, self._table))

    def relabel(self, fit: Fit) -> Fit:
        """Match components by their overlap, which heeds place, width and weight."""
        overlap = np.einsum(
            "ik,il->kl", self._claims, self._root_memberships(fit.table)
        )
        _, matches = linear_sum_assignment(np.where(self._can_swap, -overlap, np.inf))
        return fit.reordered(
            np.append(matches, np.arange(len(matches), len(fit.table)))
        )

    def parameters(self, fit: Fit) -> dict[str, FloatArray]:
        """Return ``params_``, the circular SDs and any background's weight."""
        return self.layout.to_parameters(fit.table, self._estimator._range_start)

    def as_estimator(self, fit: Fit, sample: Sample, seed: int) -> BaseMixture:
        """Return a fitted estimator, as if from ``fit`` on the sample."""
        estimator = copy.copy(self._estimator)
        estimator.random_state = seed
        estimator._store(self.layout, fit, self.parameters(fit), sample.n_rows)
        return estimator
