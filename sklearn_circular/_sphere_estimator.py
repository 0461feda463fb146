"""What any fitted density of unit vectors answers: scores, memberships and draws."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from sklearn_circular._checks import (
    as_generator,
    check_integer,
    check_option,
    check_weights,
)
from sklearn_circular._directions import (
    Points,
    check_directions,
    missing_rows,
    row_blocks,
)
from sklearn_circular._estimator_tools import DensityEstimator
from sklearn_circular._typing import BoolArray, FloatArray, IntArray, Seed

_ROWS_AT_ONCE = 2**15


class VectorRows(NamedTuple):
    """The rows that count: those that are not missing and have a positive weight."""

    points: Points
    weights: FloatArray
    is_kept: BoolArray  # over all rows of the input


class SpherePredictor(Protocol):
    """A density per unit of surface area, with labelled components or modes."""

    def log_density(self, points: Points) -> FloatArray:
        """Return the log-density of each point."""

    def memberships(self, points: Points) -> FloatArray:
        """Return the probability of each label (columns) at each point."""

    def draw(self, size: int, rng: np.random.Generator) -> tuple[FloatArray, IntArray]:
        """Draw points, and the label of each."""


def _in_blocks(answer: Callable[[Points], FloatArray], points: Points) -> FloatArray:
    blocks = row_blocks(points.shape[0], _ROWS_AT_ONCE)
    with np.errstate(invalid="ignore"):  # NaN passes through
        return np.concatenate([answer(points[block]) for block in blocks])


class SphereEstimator(DensityEstimator, ABC):
    """An estimator of a density of unit vectors, which answers through a predictor."""

    nan_policy: str
    random_state: Seed

    _accepts_sparse: ClassVar[bool] = True

    @abstractmethod
    def fit(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Estimate the density."""

    @abstractmethod
    def _predictor(self) -> SpherePredictor:
        """Return the fitted density, or raise ``NotFittedError``."""

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.nan_policy == "omit"
        tags.input_tags.sparse = self._accepts_sparse
        return tags

    def _read_points(self, X: ArrayLike, *, reset: bool = False) -> Points:
        if not reset:
            check_is_fitted(self)
        check_option(self.nan_policy, "nan_policy", ("raise", "omit"))
        return check_directions(
            self,
            X,
            reset=reset,
            accept_sparse=self._accepts_sparse,
            allow_nan=self.nan_policy == "omit",
        )

    def _read_rows(
        self, X: ArrayLike, sample_weight: ArrayLike | None, *, reset: bool = False
    ) -> VectorRows:
        points = self._read_points(X, reset=reset)
        given = check_weights(sample_weight, points.shape[0])
        weights = np.ones(points.shape[0]) if given is None else given
        is_kept = ~missing_rows(points) & (weights > 0)
        if not is_kept.any():
            raise ValueError(
                "Every row of X holds NaN or has a weight of zero. At least one "
                "direction is needed."
            )
        kept = points if is_kept.all() else points[is_kept]
        return VectorRows(kept, weights[is_kept], is_kept)

    def score_samples(self, X: ArrayLike) -> FloatArray:
        """Return the log-density of each row.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            Unit vectors.

        Returns
        -------
        ndarray of shape (n_samples,)
            Log-density per unit of surface area. NaN for missing rows.
        """
        return self._score_samples(X, self._predictor())

    def _score_samples(self, X: ArrayLike, density: SpherePredictor) -> FloatArray:
        points = self._read_points(X)
        return _in_blocks(density.log_density, points)

    def _mean_log_density(
        self,
        X: ArrayLike,
        sample_weight: ArrayLike | None,
        density: SpherePredictor | None = None,
    ) -> tuple[float, float]:
        points, weights, _ = self._read_rows(X, sample_weight)
        values = _in_blocks((density or self._predictor()).log_density, points)
        return float(values @ (weights / weights.sum())), float(weights.sum())

    def score(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return the mean log-density.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            Unit vectors.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), default=None
            Frequencies of the rows.

        Returns
        -------
        float
            The weighted mean of :meth:`score_samples`, without missing rows.
        """
        return self._mean_log_density(X, sample_weight)[0]

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Return the probability that each row came from each component.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            Unit vectors.

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            A background adds a last column. NaN for missing rows.
        """
        return self._memberships(X, self._predictor())

    def _memberships(self, X: ArrayLike, density: SpherePredictor) -> FloatArray:
        points = self._read_points(X)
        return _in_blocks(density.memberships, points)

    def predict(self, X: ArrayLike) -> IntArray:
        """Return the likeliest component of each row.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_features)
            Unit vectors.

        Returns
        -------
        ndarray of shape (n_samples,)
            Labels: ``n_components`` for a background, and -1 for missing rows.
        """
        return self._likeliest(self.predict_proba(X))

    @staticmethod
    def _likeliest(memberships: FloatArray) -> IntArray:
        return np.where(np.isnan(memberships[:, 0]), -1, memberships.argmax(axis=1))

    def fit_predict(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> IntArray:
        """Fit, and return the likeliest component of each row, as :meth:`predict`."""
        return self.fit(X, sample_weight=sample_weight).predict(X)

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
            Unit vectors.
        labels : ndarray of shape (n_samples,)
            The component of each row.
        """
        seed = self.random_state if random_state is None else random_state
        return self._draw(n_samples, seed, self._predictor())

    def _draw(
        self, n_samples: int, seed: Seed, density: SpherePredictor
    ) -> tuple[FloatArray, IntArray]:
        size = check_integer(n_samples, "n_samples", 1)
        return density.draw(size, as_generator(seed))
