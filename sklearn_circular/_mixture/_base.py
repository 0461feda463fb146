"""The estimator behind every mixture of angles."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from sklearn_circular import _input, _kernels
from sklearn_circular._angles import TWO_PI, from_radians, to_radians
from sklearn_circular._checks import (
    as_generator,
    check_flag,
    check_integer,
    check_option,
    check_period,
    check_real,
)
from sklearn_circular._estimator_tools import (
    DensityEstimator,
    all_or_nothing,
    progress_bar,
)
from sklearn_circular._fitting import (
    SOLVERS,
    Fit,
    LocalSearch,
    Sample,
    find_best_fit,
    width_limit,
)
from sklearn_circular._mixture._layout import BACKGROUND_KEY, STDS_KEY, Layout
from sklearn_circular._table import Table, format_number
from sklearn_circular._typing import BoolArray, FloatArray, IntArray, Seed
from sklearn_circular.distributions import Mixture, Uniform
from sklearn_circular.distributions._family import Family


class Rows(NamedTuple):
    """The rows that count: those that are not missing and have a positive weight."""

    angles: FloatArray
    weights: FloatArray | None
    is_kept: BoolArray  # over all rows of the input

    @property
    def total(self) -> float:
        """The number of observations that the rows stand for."""
        return float(len(self.angles) if self.weights is None else self.weights.sum())


class BaseMixture(DensityEstimator, ABC):
    """Maximum-likelihood mixtures. A subclass names its family and distribution."""

    _distribution: ClassVar[type]

    def __init__(
        self,
        n_components: int = 1,
        *,
        period: float = TWO_PI,
        fixed: Mapping[str, Any] | None = None,
        tied: Collection[str] = (),
        background: bool = False,
        nan_policy: str = "raise",
        init: Mapping[str, Any] | None = None,
        n_init: int | str = "auto",
        solver: str = "auto",
        max_iter: int = 5000,
        tol: float = 1e-9,
        random_state: Seed = None,
        verbose: int = 0,
    ) -> None:
        self.n_components = n_components
        self.period = period
        self.fixed = fixed
        self.tied = tied
        self.background = background
        self.nan_policy = nan_policy
        self.init = init
        self.n_init = n_init
        self.solver = solver
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.verbose = verbose

    @abstractmethod
    def _get_family(self) -> Family:
        """Return the family of the components."""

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
        weights = _input.check_weights(sample_weight, len(angles))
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

    def _make_layout(self) -> Layout:
        return Layout(
            self._get_family(),
            check_integer(self.n_components, "n_components", 1),
            check_flag(self.background, "background"),
            check_period(self.period),
            self.fixed,
            self.tied,
        )

    def _make_local_search(self, layout: Layout) -> LocalSearch:
        check_option(self.solver, "solver", SOLVERS)
        tol, max_iter = (
            check_real(self.tol, "tol", 0),
            check_integer(self.max_iter, "max_iter", 1),
        )
        return LocalSearch(layout.model, self._min_width, self.solver, tol, max_iter)

    def fit(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Find the mixture of greatest likelihood.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles, in the unit of ``period``.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_samples,), default=None
            Frequencies: a weight of 3 is the same as three equal rows.

        Returns
        -------
        self
            The fitted estimator.
        """
        with all_or_nothing(self):
            rows = self._read_rows(X, sample_weight, reset=True)
            n_rows = max(len(rows.angles), rows.total)
            if check_integer(self.n_components, "n_components", 1) > n_rows:
                raise ValueError(
                    f"n_components={self.n_components} is more than the number of "
                    f"rows, n_samples={n_rows:g}. Use fewer components or more data."
                )
            layout = self._make_layout()
            _input.warn_if_not_radians(rows.angles, layout.period)
            self._range_start = -layout.period / 2 if rows.angles.min() < 0 else 0.0

            sample = Sample.from_rows(
                to_radians(rows.angles, layout.period), rows.weights
            )
            fit = self._search(layout, sample)
            if not layout.gives_order(self.init):
                fit = fit.reordered(
                    layout.order(layout.to_parameters(fit.table, self._range_start))
                )
            parameters = layout.to_parameters(fit.table, self._range_start)
            layout.keep_on_data(parameters, fit, rows.angles, self._range_start)
            self._store(layout, fit, parameters, rows.total)
            self._warn_about(fit, n_rows)
        return self

    def _search(self, layout: Layout, sample: Sample) -> Fit:
        is_auto = isinstance(self.n_init, str) and self.n_init == "auto"
        n_init = (
            None if is_auto else check_integer(self.n_init, "n_init, unless 'auto',", 1)
        )
        init, rng = layout.read_init(self.init), as_generator(self.random_state)
        self._min_width = width_limit(layout.model, sample)
        local = self._make_local_search(layout)
        with progress_bar(self.verbose, n_init, "starts") as bar:
            return find_best_fit(local, sample, init, n_init, rng, bar.update)

    def _store(
        self,
        layout: Layout,
        fit: Fit,
        parameters: Mapping[str, FloatArray],
        total: float,
    ) -> None:
        """Set the fitted attributes, from a fit to a total of so many rows."""
        self.params_ = {key: parameters[key] for key in layout.keys}
        for key, values in self.params_.items():
            setattr(self, f"{key}_", values)
        self.circular_stds_ = parameters[STDS_KEY]
        self.background_weight_ = float(parameters.get(BACKGROUND_KEY, [0])[0])
        self.distribution_ = self._make_distribution(layout, parameters)
        self.log_likelihood_ = float(
            total * (fit.value + np.log(TWO_PI / layout.period))
        )
        self.converged_, self.n_iter_ = fit.converged, fit.n_iter
        self.n_parameters_ = layout.model.n_parameters

    def _make_distribution(
        self, layout: Layout, parameters: Mapping[str, FloatArray]
    ) -> Mixture:
        weights, *columns = (parameters[key] for key in layout.keys)
        components = [
            self._distribution(*row, period=layout.period)
            for row in zip(*columns, strict=True)
        ]
        if layout.background:
            components.append(Uniform(layout.period))
            weights = np.append(weights, parameters[BACKGROUND_KEY])
        return Mixture(components, weights)

    def _warn_about(self, fit: Fit, n_rows: float) -> None:
        if fit.is_at_limit.any():
            limit = self._min_width * self.distribution_.period / TWO_PI
            warnings.warn(
                f"Components {np.flatnonzero(fit.is_at_limit).tolist()} are at the "
                f"width limit of {limit:.4g}, which the spacing of the data sets. Any "
                "narrower or sharper, they would be spikes on single values of the "
                "rounded or repeated data, so their shapes are bounds, not "
                "estimates. Use fewer components, or tie or fix their shapes.",
                UserWarning,
                stacklevel=3,
            )
        if (is_needle := fit.needles(n_rows) & ~fit.is_at_limit).any():
            warnings.warn(
                f"Components {np.flatnonzero(is_needle).tolist()} are far narrower "
                "than the rest and hold only a few rows, which may lie close by "
                "chance. Check those rows, or use fewer components.",
                UserWarning,
                stacklevel=3,
            )
        if not fit.converged:
            warnings.warn(
                f"The fit stopped after {fit.n_iter} of max_iter={self.max_iter} "
                "iterations without converging. Raise max_iter or tol, or use fewer "
                "components.",
                ConvergenceWarning,
                stacklevel=3,
            )

    def score_samples(self, X: ArrayLike) -> FloatArray:
        """Return the log-density of each row.

        Parameters
        ----------
        X : array-like of shape (n_samples, 1) or (n_samples,)
            Angles.

        Returns
        -------
        ndarray of shape (n_samples,)
            Log-density per unit of the angles. NaN for missing rows.
        """
        angles = self._read_angles(X)
        if not (is_missing := np.isnan(angles)).any():
            return self.distribution_.logpdf(angles)
        return np.where(
            is_missing, np.nan, self.distribution_.logpdf(np.nan_to_num(angles))
        )

    def _mean_log_density(
        self, X: ArrayLike, sample_weight: ArrayLike | None
    ) -> tuple[float, float]:
        rows = self._read_rows(X, sample_weight)
        shares = None if rows.weights is None else rows.weights / rows.total
        mean = np.average(self.distribution_.logpdf(rows.angles), weights=shares)
        return float(mean), rows.total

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
        angles = self._read_angles(X)
        radians = to_radians(np.nan_to_num(angles), self.distribution_.period)
        density = self.distribution_._density
        memberships = _kernels.memberships(density.families, density.table, radians)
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
        memberships = self.predict_proba(X)
        return np.where(np.isnan(memberships[:, 0]), -1, memberships.argmax(axis=1))

    def fit_predict(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> IntArray:
        """Fit, and return the likeliest component of each row.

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
            Angles, in the range of the training data.
        labels : ndarray of shape (n_samples,)
            The component of each row.
        """
        check_is_fitted(self)
        rng = as_generator(self.random_state if random_state is None else random_state)
        size = check_integer(n_samples, "n_samples", 1)
        radians, labels = self.distribution_._density.draw(size, rng)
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
