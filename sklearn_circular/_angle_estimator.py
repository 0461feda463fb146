"""What any fitted density of angles answers: scores, labels and draws."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from sklearn_circular import _input
from sklearn_circular._angles import TWO_PI, from_radians, to_radians
from sklearn_circular._checks import (
    as_generator,
    check_integer,
    check_option,
    check_weights,
)
from sklearn_circular._estimator_tools import DensityEstimator
from sklearn_circular._fitting import Recording, Sample
from sklearn_circular._grouping import check_grouping, make_recording
from sklearn_circular._typing import BoolArray, FloatArray, IntArray, Seed

# Rows scored at once. Fewer would repeat more of the work on values that recur.
_BLOCK = 2**20


def _in_blocks(
    answer: Callable[[FloatArray], np.ndarray], angles: FloatArray, missing: float
) -> np.ndarray:
    """Collect the answers for blocks of angles, so that temporaries stay small."""
    for start in range(0, len(angles), _BLOCK):
        block = angles[start : start + _BLOCK]
        is_missing = np.isnan(block)
        part = answer(np.where(is_missing, 0, block) if is_missing.any() else block)
        part[is_missing] = missing
        if len(angles) <= _BLOCK:
            return part
        if start == 0:
            result = np.empty((len(angles), *part.shape[1:]), part.dtype)
        result[start : start + _BLOCK] = part
    return result


class Rows(NamedTuple):
    """The rows that count: those that are not missing and have a positive weight."""

    angles: FloatArray
    weights: FloatArray | None
    is_kept: BoolArray  # over all rows of the input

    @property
    def total(self) -> float:
        """The number of observations that the rows stand for."""
        return float(len(self.angles) if self.weights is None else self.weights.sum())


class Predictor(Protocol):
    """A density in radians, as ``Density`` is, with labelled components or modes."""

    def log_density(self, angles: FloatArray) -> FloatArray:
        """Return the log-density at angles in [-pi, pi]."""

    def log_mass(self, centres: FloatArray, reaches: FloatArray) -> FloatArray:
        """Return the log of the probability of arcs."""

    def memberships(self, angles: FloatArray, reaches: FloatArray | None) -> FloatArray:
        """Return the probability of each label (columns) at each angle or arc."""

    def draw(self, size: int, rng: np.random.Generator) -> tuple[FloatArray, IntArray]:
        """Draw angles, and the label of each."""


class AngleEstimator(DensityEstimator, ABC):
    """An estimator of a density of angles, which answers through a ``Predictor``.

    A subclass's ``fit`` passes what ``_read_rows`` returns to ``_learn_recording``.
    """

    resolution: float | None
    bin_edges: ArrayLike | None
    nan_policy: str
    random_state: Seed

    _range_start: float
    _resolution: float | None
    _bin_edges: FloatArray | None

    @abstractmethod
    def fit(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Estimate the density."""

    @abstractmethod
    def _fitted_period(self) -> float:
        """Return the period of the fit, which ``set_params`` does not change."""

    @abstractmethod
    def _predictor(self) -> Predictor:
        """Return the fitted density, or raise ``NotFittedError``."""

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.nan_policy == "omit"
        return tags

    def _check_column(self, X: ArrayLike, *, reset: bool) -> FloatArray:
        return _input.check_column(self, X, reset=reset)

    def _read_angles(self, X: ArrayLike, *, reset: bool = False) -> FloatArray:
        if not reset:
            check_is_fitted(self)
        check_option(self.nan_policy, "nan_policy", ("raise", "omit"))
        angles = self._check_column(X, reset=reset)
        _input.check_finite(angles, allow_nan=self.nan_policy == "omit")
        return angles

    def _read_rows(
        self, X: ArrayLike, sample_weight: ArrayLike | None, *, reset: bool = False
    ) -> Rows:
        angles = self._read_angles(X, reset=reset)
        weights = check_weights(sample_weight, len(angles))
        is_kept = (
            ~np.isnan(angles) if weights is None else ~np.isnan(angles) & (weights > 0)
        )
        if is_kept.all():
            return Rows(angles, weights, is_kept)
        if not is_kept.any():
            raise ValueError(
                "Every row of X is NaN or has a weight of zero. At least one angle "
                "is needed."
            )
        return Rows(
            angles[is_kept], None if weights is None else weights[is_kept], is_kept
        )

    def _learn_recording(self, rows: Rows, period: float) -> Sample:
        """Store the range and grouping of training rows, and collapse the rows."""
        _input.warn_if_not_radians(rows.angles, period)
        self._range_start = -period / 2 if rows.angles.min() < 0 else 0.0
        self._resolution, self._bin_edges = check_grouping(
            self.resolution, self.bin_edges, period
        )
        recording = make_recording(self._resolution, self._bin_edges, period)
        return recording.sample(to_radians(rows.angles, period), rows.weights)

    def _recording(self) -> Recording:
        return make_recording(self._resolution, self._bin_edges, self._fitted_period())

    def _bins(
        self, angles: FloatArray
    ) -> tuple[FloatArray, FloatArray | None, IntArray | slice]:
        """Return the middles and reaches of distinct bins, and the bin of each row."""
        recording = self._recording()
        centres = recording.centres(to_radians(angles, self._fitted_period()))
        if not self._is_grouped:
            return centres, None, slice(None)
        distinct, places = np.unique(centres, return_inverse=True)
        return distinct, recording.reaches(distinct), places

    @property
    def _is_grouped(self) -> bool:
        return self._resolution is not None or self._bin_edges is not None

    def _log_likelihoods(self, angles: FloatArray, density: Predictor) -> FloatArray:
        def answer(block: FloatArray) -> FloatArray:
            centres, reaches, places = self._bins(block)
            if reaches is not None:
                return density.log_mass(centres, reaches)[places]
            return density.log_density(centres) + np.log(TWO_PI / self._fitted_period())

        return _in_blocks(answer, angles, np.nan)

    def score_samples(self, X: ArrayLike) -> FloatArray:
        """Return the log-density of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.

        Returns
        -------
        ndarray of shape (n_samples,)
            Log-density per unit of the angles or, with ``resolution`` or
            ``bin_edges``, the log of the probability of the bin. NaN for missing rows.
        """
        return self._score_samples(X, self._predictor())

    def _score_samples(self, X: ArrayLike, density: Predictor) -> FloatArray:
        return self._log_likelihoods(self._read_angles(X), density)

    def _mean_log_density(
        self,
        X: ArrayLike,
        sample_weight: ArrayLike | None,
        density: Predictor | None = None,
    ) -> tuple[float, float]:
        rows = self._read_rows(X, sample_weight)
        shares = None if rows.weights is None else rows.weights / rows.total
        values = self._log_likelihoods(rows.angles, density or self._predictor())
        return float(np.average(values, weights=shares)), rows.total

    def score(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return the mean log-density.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.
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
        """Return the probability that each row has each label.

        Labels are the components of a mixture, or else the modes of the density.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.

        Returns
        -------
        ndarray of shape (n_samples, n_labels)
            A mixture's background adds a last column. NaN for missing rows.
        """
        return self._memberships(X, self._predictor())

    def _memberships(self, X: ArrayLike, density: Predictor) -> FloatArray:
        answer = partial(self._block_memberships, density=density)
        return _in_blocks(answer, self._read_angles(X), np.nan)

    def _block_memberships(self, angles: FloatArray, density: Predictor) -> FloatArray:
        centres, reaches, places = self._bins(angles)
        return density.memberships(centres, reaches)[places]

    def predict(self, X: ArrayLike) -> IntArray:
        """Return the likeliest label of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.

        Returns
        -------
        ndarray of shape (n_samples,)
            The column of :meth:`predict_proba` that is largest; -1 for missing rows.
        """
        return self._likeliest(self.predict_proba(X))

    def fit_predict(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> IntArray:
        """Fit, and return the likeliest label of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), default=None
            Frequencies of the rows.

        Returns
        -------
        ndarray of shape (n_samples,)
            Labels, as from :meth:`predict`.
        """
        return self.fit(X, sample_weight=sample_weight).predict(X)

    @staticmethod
    def _likeliest(memberships: FloatArray) -> IntArray:
        return np.where(np.isnan(memberships[:, 0]), -1, memberships.argmax(axis=1))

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
        X : ndarray of shape (n_samples, 1)
            Angles, in the range of the training data. They are never rounded.
        labels : ndarray of shape (n_samples,)
            The component that gave each row, or the mode that it belongs to.
        """
        seed = self.random_state if random_state is None else random_state
        return self._draw(n_samples, seed, self._predictor())

    def _draw(
        self, n_samples: int, seed: Seed, density: Predictor
    ) -> tuple[FloatArray, IntArray]:
        size = check_integer(n_samples, "n_samples", 1)
        radians, labels = density.draw(size, as_generator(seed))
        angles = from_radians(radians, self._fitted_period(), self._range_start)
        return angles[:, None], labels
