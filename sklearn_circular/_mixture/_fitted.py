"""What a fitted mixture answers: scores, memberships, draws and a summary."""

from typing import NamedTuple, Protocol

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
from sklearn_circular._fitting import Recording
from sklearn_circular._mixture._grouping import make_recording
from sklearn_circular._mixture._layout import BACKGROUND_KEY, STDS_KEY
from sklearn_circular._table import Table, format_number
from sklearn_circular._typing import BoolArray, FloatArray, IntArray, Seed
from sklearn_circular.distributions import Mixture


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
    """A density in radians, as ``Density`` is, whose components have labels."""

    def log_density(self, angles: FloatArray) -> FloatArray:
        """Return the log-density at angles in [-pi, pi]."""

    def log_mass(self, centres: FloatArray, reaches: FloatArray) -> FloatArray:
        """Return the log of the probability of arcs."""

    def memberships(self, angles: FloatArray, reaches: FloatArray | None) -> FloatArray:
        """Return the probability of each label (columns) at each angle or arc."""

    def draw(self, size: int, rng: np.random.Generator) -> tuple[FloatArray, IntArray]:
        """Draw angles, and the label of each."""


class FittedMixture(DensityEstimator):
    """The methods that need only the fitted attributes, which a subclass sets."""

    nan_policy: str
    random_state: Seed

    params_: dict[str, FloatArray]
    circular_stds_: FloatArray
    background_weight_: float
    distribution_: Mixture
    log_likelihood_: float
    n_parameters_: int
    converged_: bool
    n_iter_: int
    _range_start: float
    _resolution: float | None
    _bin_edges: FloatArray | None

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

    def _estimates(self) -> dict[str, FloatArray]:
        """Return ``params_``, the circular SDs and any background's weight."""
        estimates = {**self.params_, STDS_KEY: self.circular_stds_}
        if len(self.distribution_.components) > len(self.circular_stds_):
            estimates[BACKGROUND_KEY] = np.array([self.background_weight_])
        return estimates

    def _recording(self) -> Recording:
        return make_recording(
            self._resolution, self._bin_edges, self.distribution_.period
        )

    def _bins(
        self, angles: FloatArray
    ) -> tuple[FloatArray, FloatArray | None, IntArray | slice]:
        """Return the middles and reaches of distinct bins, and the bin of each row."""
        recording = self._recording()
        centres = recording.centres(to_radians(angles, self.distribution_.period))
        if not self._is_grouped:
            return centres, None, slice(None)
        distinct, places = np.unique(centres, return_inverse=True)
        return distinct, recording.reaches(distinct), places

    @property
    def _is_grouped(self) -> bool:
        return self._resolution is not None or self._bin_edges is not None

    def _predictor(self) -> Predictor:
        check_is_fitted(self)
        return self.distribution_._density

    def _log_likelihoods(self, angles: FloatArray, density: Predictor) -> FloatArray:
        centres, reaches, places = self._bins(angles)
        if reaches is not None:
            return density.log_mass(centres, reaches)[places]
        values = density.log_density(centres)
        values += np.log(TWO_PI / self.distribution_.period)
        return values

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
        angles = self._read_angles(X)
        if not (is_missing := np.isnan(angles)).any():
            return self._log_likelihoods(angles, density)
        values = self._log_likelihoods(np.nan_to_num(angles), density)
        return np.where(is_missing, np.nan, values)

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

    def aic(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Return Akaike's information criterion.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.
        sample_weight : array-like of shape (n_samples,), default=None
            Frequencies of the rows.

        Returns
        -------
        float
            Lower is better. Only free parameters count.
        """
        mean, total = self._mean_log_density(X, sample_weight)
        return -2 * total * mean + 2 * self.n_parameters_

    def bic(self, X: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """Return the Bayesian information criterion.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.
        sample_weight : array-like of shape (n_samples,), default=None
            Frequencies of the rows. Their sum is the sample size.

        Returns
        -------
        float
            Lower is better. Only free parameters count.
        """
        mean, total = self._mean_log_density(X, sample_weight)
        return -2 * total * mean + float(np.log(total)) * self.n_parameters_

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Return the probability that each row came from each component.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.

        Returns
        -------
        ndarray of shape (n_samples, n_components)
            A background adds a last column. NaN for missing rows.
        """
        return self._memberships(X, self._predictor())

    def _memberships(self, X: ArrayLike, density: Predictor) -> FloatArray:
        angles = self._read_angles(X)
        centres, reaches, places = self._bins(np.nan_to_num(angles))
        memberships = density.memberships(centres, reaches)[places]
        memberships[np.isnan(angles)] = np.nan
        return memberships

    def predict(self, X: ArrayLike) -> IntArray:
        """Return the likeliest component of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.

        Returns
        -------
        ndarray of shape (n_samples,)
            Labels: ``n_components`` for a background, and -1 for missing rows.
        """
        return self._likeliest(self.predict_proba(X))

    @staticmethod
    def _likeliest(memberships: FloatArray) -> IntArray:
        return np.where(np.isnan(memberships[:, 0]), -1, memberships.argmax(axis=1))

    def sample(
        self, n_samples: int = 1, random_state: Seed = None
    ) -> tuple[FloatArray, IntArray]:
        """Draw independent rows from the fitted mixture.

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
            The component of each row.
        """
        seed = self.random_state if random_state is None else random_state
        return self._draw(n_samples, seed, self._predictor())

    def _draw(
        self, n_samples: int, seed: Seed, density: Predictor
    ) -> tuple[FloatArray, IntArray]:
        size = check_integer(n_samples, "n_samples", 1)
        radians, labels = density.draw(size, as_generator(seed))
        angles = from_radians(radians, self.distribution_.period, self._range_start)
        return angles[:, None], labels

    def summary(self) -> str:
        """Return a table of the components.

        Returns
        -------
        str
            Aligned text, which a notebook shows as HTML.
        """
        check_is_fitted(self)
        columns = {**self.params_, STDS_KEY: self.circular_stds_}
        rows = [
            [str(k), *map(format_number, values)]
            for k, values in enumerate(zip(*columns.values(), strict=True))
        ]
        if len(self.distribution_.components) > len(rows):
            blanks = [""] * (len(columns) - 1)
            rows.append(["background", format_number(self.background_weight_), *blanks])
        return Table.build([self._headline()], ["component", *columns], rows)

    def _headline(self) -> str:
        return (
            f"{type(self).__name__}, period {self.distribution_.period:g}: "
            f"log-likelihood {self.log_likelihood_:.2f}, {self.n_parameters_} free "
            "parameters" + ("" if self.converged_ else ", NOT CONVERGED")
        )
