"""An estimator that takes angles or unit vectors, as its training data decide."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sklearn_circular._angle_estimator import AngleEstimator
from sklearn_circular._angles import TWO_PI
from sklearn_circular._sphere_estimator import SphereEstimator
from sklearn_circular._typing import FloatArray, IntArray, Seed


# The bases differ only in the kind of predictor that their methods take.
class DirectionEstimator(AngleEstimator, SphereEstimator):  # type: ignore[misc]
    """Passes each question to the base that suits the data. ``fit`` chooses it."""

    period: float

    _accepts_sparse = False
    _takes_vectors: bool

    def _choose_domain(self, X: Any) -> None:
        shape = X.shape if hasattr(X, "shape") else np.asarray(X, dtype=object).shape
        self._takes_vectors = len(shape) == 2 and shape[1] > 1
        is_grouped = self.resolution is not None or self.bin_edges is not None
        if self._takes_vectors and (self.period != TWO_PI or is_grouped):
            raise ValueError(
                f"period, resolution and bin_edges are for one column of angles, but X "
                f"has {shape[1]} columns. Select the column of angles or, for unit "
                "vectors, leave those arguments at their defaults."
            )

    @property
    def _base(self) -> Any:
        is_sphere = getattr(self, "_takes_vectors", False)
        return SphereEstimator if is_sphere else AngleEstimator

    def _read_rows(
        self, X: ArrayLike, sample_weight: ArrayLike | None, *, reset: bool = False
    ) -> Any:
        return self._base._read_rows(self, X, sample_weight, reset=reset)

    def _mean_log_density(
        self, X: ArrayLike, sample_weight: ArrayLike | None, density: Any = None
    ) -> tuple[float, float]:
        return self._base._mean_log_density(self, X, sample_weight, density)

    def score_samples(self, X: ArrayLike) -> FloatArray:
        """Return the log-density of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, n_features)
            Angles or unit vectors, as in :meth:`fit`.

        Returns
        -------
        ndarray of shape (n_samples,)
            Per unit of the angles or of surface area or, with ``resolution`` or
            ``bin_edges``, the log of the probability of the bin. NaN for missing rows.
        """
        return self._base._score_samples(self, X, self._predictor())

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Return the probability that each row belongs to each mode of the density.

        Parameters
        ----------
        X : array-like of shape (n_samples,) or (n_samples, n_features)
            Angles or unit vectors, as in :meth:`fit`.

        Returns
        -------
        ndarray of shape (n_samples, n_labels)
            One column for each of ``modes_``. NaN for missing rows.
        """
        return self._base._memberships(self, X, self._predictor())

    def sample(
        self, n_samples: int = 1, random_state: Seed = None
    ) -> tuple[FloatArray, IntArray]:
        """Draw independent rows from the fitted density.

        Parameters
        ----------
        n_samples : int, default=1
            The number of rows.
        random_state : int, RandomState or Generator, default=None
            None uses the estimator's own ``random_state``.

        Returns
        -------
        X : ndarray of shape (n_samples, n_features)
            Angles, in the range of the training data, or unit vectors.
        labels : ndarray of shape (n_samples,)
            The mode that each row most likely belongs to.
        """
        seed = self.random_state if random_state is None else random_state
        return self._base._draw(self, n_samples, seed, self._predictor())
